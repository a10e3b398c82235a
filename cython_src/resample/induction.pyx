from core.arena cimport allocate
from core.grid cimport Grid
from core.rows cimport Reader, RowTable, attach, mix, new_stage, read_rows
from core.vector cimport LANES, load, splat, store, vf
from resample.kernels cimport lanczos3
from resample.partner cimport partner_taps
from resample.polyphase cimport kernel_resampling, make_resampling, resample, resample_onto
from resample.taps cimport Taps, kernel_taps

cdef const double EXACT_TOLERANCE = 1e-3
cdef const double NOISY_TOLERANCE = 0.1


cdef Taps* lanczos_partner(Arena* arena, const Taps* reduction, double tolerance) noexcept nogil:
    cdef Grid coarse = reduction.target
    cdef Grid fine = reduction.source
    return partner_taps(arena, reduction, kernel_taps(arena, lanczos3(), coarse, fine), tolerance)


cdef Induction* make_induction(
    Arena* arena, const Source* assumed, Shape source, Shape target
) noexcept nogil:
    cdef Induction* made = <Induction*>allocate(arena, sizeof(Induction))
    cdef double tolerance = EXACT_TOLERANCE if assumed.noise == 0 else NOISY_TOLERANCE
    made.reduction = kernel_resampling(arena, assumed.kernel, target, source)
    cdef Taps* x = lanczos_partner(arena, made.reduction.x, tolerance)
    made.partner = make_resampling(arena, x, lanczos_partner(arena, made.reduction.y, tolerance))
    return made


cdef struct Gate:
    Rows rows
    Reader error
    float threshold


cdef void gate_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Gate* stage = <Gate*>rows
    cdef RowTable error = read_rows(&stage.error, y - 1, y + 1) + y
    cdef vf threshold = splat(stage.threshold)
    cdef vf energy, value
    cdef int x, v, u
    for x from 0 <= x < rows.width by LANES:
        energy = splat(0)
        for v in range(-1, 2):
            for u in range(-1, 2):
                value = load(error[v] + x + u)
                energy += value * value
        store(out + x, load(error[0] + x) * (energy / (energy + threshold)))


cdef Rows* denoised(Rows* error, float noise) noexcept nogil:
    if noise < 1e-6:
        return error
    cdef Gate* stage = <Gate*>new_stage(
        error.arena, sizeof(Gate), gate_row, error.width, error.height, 1)
    attach(&stage.error, error)
    stage.threshold = 9 * noise * noise
    return &stage.rows


cdef Rows* shortfall(
    const Induction* induction, Rows* guess, Rows* source, float noise
) noexcept nogil:
    return denoised(mix(source, 1, resample(induction.reduction, guess), -1), noise)


cdef Rows* induce(
    const Induction* induction, Rows* guess, Rows* source, float noise
) noexcept nogil:
    return resample_onto(induction.partner, shortfall(induction, guess, source, noise), guess)
