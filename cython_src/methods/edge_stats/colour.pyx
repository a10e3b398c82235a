from core.arena cimport allocate, allocate_zeroed
from core.grid cimport Grid, position_in
from core.rows cimport Reader, RowTable, attach, new_stage, read_row, read_rows, whole
from core.vector cimport LANES, load, load_ints, splat, store, vf, vi
from methods.edge_stats.lookup cimport Pairs, fetch_pairs, firsts, seconds
from resample.induction cimport induce, make_induction
from resample.kernels cimport lanczos3
from resample.noise cimport noise_of
from resample.polyphase cimport kernel_resampling, resample, resample_onto

cdef extern from "guidance_table.h":
    const float* GUIDANCE_TABLE

cdef enum:
    SHARE, SOFTNESS


cdef Neighbours find_neighbours(Arena* arena, Grid source, Grid target) noexcept nogil:
    cdef Neighbours found
    cdef double position
    cdef int i
    found.first = <int*>allocate_zeroed(arena, (target.size + LANES) * sizeof(int))
    found.share = <float*>allocate_zeroed(arena, (target.size + LANES) * sizeof(float))
    for i in range(target.size):
        position = max(0.0, min(position_in(source, target, i), source.size - 1.0))
        found.first[i] = <int>position
        found.share[i] = <float>(position - found.first[i])
    return found


cdef Guidance* make_guidance(
    Arena* arena, const Source* assumed, const Geometry* luma, const Geometry* colour
) noexcept nogil:
    cdef Guidance* made = <Guidance*>allocate(arena, sizeof(Guidance))
    made.assumed = assumed
    made.coarse_guide = kernel_resampling(arena, lanczos3(), luma.source, colour.source)
    made.fine_guide = kernel_resampling(arena, lanczos3(), luma.target, colour.target)
    made.x = find_neighbours(arena, colour.source.x, colour.target.x)
    made.y = find_neighbours(arena, colour.source.y, colour.target.y)
    made.plain = kernel_resampling(arena, lanczos3(), colour.source, colour.target)
    made.induction = make_induction(arena, assumed, colour.source, colour.target)
    return made


cdef struct Stage:
    Rows rows
    const Guidance* guidance
    const Rows* colour
    Reader coarse
    Reader fine


cdef struct Sums:
    vf plain
    vf weighted
    vf weights


cdef inline void add_neighbour(Sums* sums, vf nearness, vf colour, vf difference) noexcept nogil:
    cdef vf weight = nearness / (
        difference * difference + splat(GUIDANCE_TABLE[SOFTNESS] * GUIDANCE_TABLE[SOFTNESS]))
    sums.plain += nearness * colour
    sums.weighted += weight * colour
    sums.weights += weight


cdef void detail_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef const Guidance* guidance = stage.guidance
    cdef int top = guidance.y.first[y]
    cdef RowTable coarse = read_rows(&stage.coarse, top, top + 1)
    cdef const float* fine = read_row(&stage.fine, y)
    cdef Pairs[2] colours, lumas
    cdef Sums sums
    cdef vf right, nearness
    cdef vi left
    cdef int x, i
    for x from 0 <= x < rows.width by LANES:
        left = load_ints(guidance.x.first + x)
        right = load(guidance.x.share + x)
        for i in range(2):
            fetch_pairs(&colours[i], stage.colour.table[top + i], left)
            fetch_pairs(&lumas[i], coarse[top + i], left)
        sums = Sums(splat(0), splat(0), splat(0))
        for i in range(2):
            nearness = splat(guidance.y.share[y] if i else 1 - guidance.y.share[y])
            add_neighbour(
                &sums, nearness * (splat(1) - right), firsts(&colours[i]),
                firsts(&lumas[i]) - load(fine + x),
            )
            add_neighbour(
                &sums, nearness * right, seconds(&colours[i]), seconds(&lumas[i]) - load(fine + x))
        store(out + x, splat(GUIDANCE_TABLE[SHARE]) * (sums.weighted / sums.weights - sums.plain))


cdef Rows* guided_colour(const Guidance* guidance, const Luma* luma, Rows* source) noexcept nogil:
    cdef Rows* fine = resample(guidance.fine_guide, luma.result)
    cdef Stage* stage = <Stage*>new_stage(
        source.arena, sizeof(Stage), detail_row, fine.width, fine.height, 1)
    stage.guidance = guidance
    stage.colour = whole(source)
    attach(&stage.coarse, resample(guidance.coarse_guide, luma.source))
    attach(&stage.fine, fine)
    return induce(
        guidance.induction, resample_onto(guidance.plain, source, &stage.rows), source,
        noise_of(guidance.assumed, source),
    )
