from libc.math cimport log2f, sqrtf

from core.arena cimport allocate
from core.rows cimport Rows, whole
from methods.denoise.features cimport noise_proposal
from methods.denoise.judge cimport Noise, judged_noise
from methods.denoise.merge cimport merged
from methods.denoise.tiles cimport noise_tiles
from methods.offers cimport decided, shown_conditions, shown_rows
from methods.preset cimport BALANCED, BEST, FAST
from methods.restorer cimport ITS_TILES, Shot
from motion.warp cimport warp_neighbours
from nn.table cimport CONDITIONS

cdef extern from "fast_denoise_table.h":
    const float* FAST_DENOISE_TABLE
cdef extern from "balanced_denoise_table.h":
    const float* BALANCED_DENOISE_TABLE
cdef extern from "best_denoise_table.h":
    const float* BEST_DENOISE_TABLE

# The deviations between which the filter fades in. Rounding to 8 bits alone leaves 0.29.
cdef const float CLEAN = 0.3
cdef const float NOISY = 0.7
cdef const float FAINTEST_UNIT = 0.5  # squared
cdef const float LARGEST_DEVIATION = 48  # four times what the networks have met


cdef const float* denoising_network(Preset preset, bint is_chroma) noexcept nogil:
    if preset == BEST and not is_chroma:
        return BEST_DENOISE_TABLE
    if preset == FAST or preset == BALANCED and is_chroma:
        return FAST_DENOISE_TABLE
    return BALANCED_DENOISE_TABLE


cdef void fill_conditions(Noise noise, const Shot* shot, float* conditions) noexcept nogil:
    cdef int i
    conditions[0], conditions[1] = 1, log2f(noise.deviation + <float>0.25) / 2
    conditions[2], conditions[3], conditions[4] = noise.coded, noise.across, noise.down
    conditions[5], conditions[6], conditions[7] = noise.lasting, noise.doubt, 0
    for i in range(shot.motion.count):
        conditions[7] += shot.motion.neighbours[i].present * noise.continuity / 4


cdef Rows* less_noise(const void* given, Shot* shot) noexcept nogil:
    cdef const DenoiseSettings* settings = <const DenoiseSettings*>given
    cdef float strength = settings.strength[shot.plane]
    cdef Rows* warped = whole(warp_neighbours(shot.motion))
    cdef Rows* tiles = noise_tiles(shot.motion, warped)
    if shown_rows(&shot.observer, ITS_TILES, tiles):
        return NULL
    cdef Noise noise = judged_noise(tiles)
    if settings.noise[shot.plane] >= 0:
        noise.deviation, noise.doubt = settings.noise[shot.plane], 0
    noise.deviation = min(noise.deviation * max(strength, <float>1), LARGEST_DEVIATION)
    cdef float* conditions = <float*>allocate(warped.arena, sizeof(float) * CONDITIONS)
    fill_conditions(noise, shot, conditions)
    if shown_conditions(&shot.observer, conditions):
        return NULL
    # A clean picture takes the same way, on which its mask skips the network.
    cdef float fade = max(<float>0, min((noise.deviation - CLEAN) / (NOISY - CLEAN), <float>1))
    cdef float unit = sqrtf(noise.deviation * noise.deviation + FAINTEST_UNIT)
    return decided(
        noise_proposal(merged(shot.motion, warped, unit, noise.continuity), unit, fade),
        denoising_network(settings.preset, shot.is_chroma), conditions, min(strength, <float>1),
        &shot.observer,
    )


cdef Restorer denoiser() noexcept nogil:
    return Restorer(NULL, less_noise, False)
