from core.arena cimport allocate
from core.rows cimport Reader, attach, copy_table, mix, new_stage, read_row, read_rows
from core.vector cimport LANES, load, splat, store, vf
from methods.upscale.correction cimport (
    CHANGE_UNIT, DETAIL_UNIT, PHASES, detail_mask, pixel_unshuffle,
)
from methods.upscale.refinement cimport doubled as doubled_by
from nn.layers cimport FIRST_PAIR, MASK, store_pair
from resample.blur cimport blur
from resample.kernels cimport catmull_rom, lanczos3
from resample.polyphase cimport kernel_resampling, resample

cdef enum:
    SIDE = 3
    PAIRS = PHASES + 1  # of the phases, of what they may lack, and of how well the two agree

cdef const float UNSURE = 2  # the energy of luma's bends below which they say little
cdef const float FLAT = 0.25  # where the mask starts to rise

cdef struct Stage:
    Rows rows
    Reader phases
    Reader level
    Reader lost  # luma's phases, less those of its doubling
    Reader chroma_bends
    Reader luma_bends


cdef Guidance* make_luma_guide(
    Arena* arena, Shape luma, Shape chroma, Shape doubled
) noexcept nogil:
    cdef Guidance* made = <Guidance*>allocate(arena, sizeof(Guidance))
    made.to_coarse = kernel_resampling(arena, catmull_rom(), luma, chroma)
    made.to_fine = kernel_resampling(arena, lanczos3(), luma, doubled)
    return made


cdef void inputs_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef const float* chroma_bends[SIDE]
    cdef const float* luma_bends[SIDE]
    copy_table(read_rows(&stage.chroma_bends, y - 1, y + 1) + y - 1, SIDE, chroma_bends)
    copy_table(read_rows(&stage.luma_bends, y - 1, y + 1) + y - 1, SIDE, luma_bends)
    cdef const float* phases = read_row(&stage.phases, y)
    cdef const float* level = read_row(&stage.level, y)
    cdef const float* lost = read_row(&stage.lost, y)
    cdef vf chroma, luma, chroma_energy, luma_energy, shared, slope
    cdef vf[2 * PAIRS] inputs
    cdef int width = rows.width
    cdef int pitch = rows.pitch
    cdef int x, i
    for x from 0 <= x < width by LANES:
        chroma_energy = luma_energy = shared = splat(0)
        for i in range(SIDE * SIDE):
            chroma = load(chroma_bends[i // SIDE] + x + i % SIDE - 1)
            luma = load(luma_bends[i // SIDE] + x + i % SIDE - 1)
            chroma_energy += chroma * chroma
            luma_energy += luma * luma
            shared += chroma * luma
        slope = shared / (luma_energy + splat(UNSURE))
        for i in range(PHASES):
            inputs[i] = (load(phases + i * pitch + x) - load(level + x)) * splat(1.0 / DETAIL_UNIT)
            inputs[PHASES + i] = slope * load(lost + i * pitch + x) * splat(1.0 / CHANGE_UNIT)
        inputs[2 * PHASES] = slope * (shared / (chroma_energy + splat(UNSURE)))
        inputs[2 * PHASES + 1] = splat(0)
        store(out + MASK * pitch + x, detail_mask(chroma_energy, FLAT))
        for i in range(PAIRS):
            store_pair(out + (FIRST_PAIR + i) * pitch + x, inputs[2 * i], inputs[2 * i + 1])


cdef Correction guidance_features(
    const Guidance* guidance, Network network, const Conditions* conditions, Rows* doubled,
    Rows* source, Rows* luma,
) noexcept nogil:
    cdef Rows* phases = pixel_unshuffle(doubled)
    cdef Rows* level = blur(source)
    cdef Rows* coarse = resample(guidance.to_coarse, luma)
    cdef Stage* stage = <Stage*>new_stage(
        source.arena, sizeof(Stage), inputs_row, source.width, source.height, FIRST_PAIR + PAIRS)
    attach(&stage.phases, phases)
    attach(&stage.level, level)
    attach(&stage.lost, pixel_unshuffle(
        mix(resample(guidance.to_fine, luma), 1, doubled_by(network, coarse, conditions), -1)))
    attach(&stage.chroma_bends, mix(source, 1, level, -1))
    attach(&stage.luma_bends, mix(coarse, 1, blur(coarse), -1))
    return Correction(phases, &stage.rows)
