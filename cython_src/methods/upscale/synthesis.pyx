from libc.math cimport floor, pow

from core.arena cimport allocate, allocate_zeroed
from core.grid cimport Grid, clamp, position_in, ratio_of
from core.rows cimport Reader, RowTable, attach, mix, new_stage, read_row, read_rows
from core.vector cimport (
    LANES, evens, load, odds, splat, store, vexp2, vf, vmin, zip_high, zip_low,
)
from methods.upscale.examples cimport PATCH, REACH, WINDOW, example_rows
from resample.blur cimport blur
from resample.columns cimport make_columns
from resample.induction cimport denoised
from resample.kernels cimport lanczos3
from resample.polyphase cimport kernel_resampling, resample

cdef enum:
    EXAMPLES = WINDOW * WINDOW
    UNFINISHED = PATCH - 2  # rows of a patch that later patches overlap

cdef const float LOG2_E = 1.44269504


cdef int* homes_of_patches(Arena* arena, Grid input, Grid output) noexcept nogil:
    cdef int count = patches_in(output.size)
    cdef int* homes = <int*>allocate(arena, count * sizeof(int))
    cdef int i
    for i in range(count):
        homes[i] = clamp(<int>floor(position_in(input, output, 2 * i) + 0.5 + 1e-7), 0, input.size)
    return homes


cdef double share_of_band(const Recipe* recipe, Grid input, Grid output) noexcept nogil:
    return 1 - pow(max(ratio_of(input, output), 1.0), -recipe.onset)


cdef Synthesis* make_synthesis(
    Arena* arena, const Recipe* recipe, Shape input, Shape output, float gain
) noexcept nogil:
    cdef Synthesis* made = <Synthesis*>allocate(arena, sizeof(Synthesis))
    cdef double share_x = share_of_band(recipe, input.x, output.x)
    cdef double share_y = share_of_band(recipe, input.y, output.y)
    cdef double share = max(share_x, share_y, 1e-9)
    made.recipe = recipe
    made.interpolation = kernel_resampling(arena, lanczos3(), input, output)
    made.home_x = homes_of_patches(arena, input.x, output.x)
    made.home_y = homes_of_patches(arena, input.y, output.y)
    made.homes = make_columns(arena, made.home_x, patches_in(output.x.size))
    made.blur_x = <float>(recipe.blur * share_x / share)
    made.blur_y = <float>(recipe.blur * share_y / share)
    made.gain = <float>(gain * recipe.gain * share)
    return made


cdef struct Parted:
    # A picture's even columns and its odd ones, as two channels: one sample of each patch per lane.
    Rows rows
    Reader input


cdef void part_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef const float* row = read_row(&(<Parted*>rows).input, y)
    cdef vf left, right
    cdef int x
    for x from -<int>LANES <= x < rows.width + 1 by LANES:
        left = load(row + 2 * x)
        right = load(row + 2 * x + LANES)
        store(out + x, evens(left, right))
        store(out + rows.pitch + x, odds(left, right))


cdef Rows* parted(Rows* input, int patches) noexcept nogil:
    cdef Parted* stage = <Parted*>new_stage(
        input.arena, sizeof(Parted), part_row, patches, input.height, 2)
    stage.rows.repeats_borders = False
    attach(&stage.input, input)
    return &stage.rows


cdef struct Stage:
    Rows rows
    const Synthesis* synthesis
    Reader queries
    Reader smooth
    Reader fine
    # The fine band, summed down the patches but not yet across them.
    float* unfinished  # by vector of patches, then row, then column of the patch
    float* finished  # by the two rows, then column of the patch, then patch
    int finished_pitch


cdef inline void measure(
    RowTable queries, int odd, RowTable examples, int vector, vf* distances
) noexcept nogil:
    cdef const float* query_row
    cdef const float* example
    cdef vf[PATCH] query
    cdef vf difference
    cdef int v, u, down, across
    for u in range(EXAMPLES):
        distances[u] = splat(0)
    for v in range(PATCH):
        query_row = queries[v] + vector * LANES
        for u in range(PATCH):
            query[u] = load(query_row + u % 2 * odd + u // 2 - 1)
        for down in range(WINDOW):
            example = examples[v + down] + vector * REACH * LANES
            for u in range(PATCH):
                for across in range(WINDOW):
                    difference = query[u] - load(example + (u + across) * LANES)
                    distances[down * WINDOW + across] += difference * difference


cdef inline void weigh(const Stage* stage, vf* values) noexcept nogil:
    # Turns distances into weights, with the gain in them.
    cdef const Recipe* recipe = stage.synthesis.recipe
    cdef vf best = values[0]
    cdef vf total = splat(0)
    cdef int i
    for i in range(1, EXAMPLES):
        best = vmin(best, values[i])
    cdef vf coldness = splat(LOG2_E) / (splat(recipe.softness) * best + splat(recipe.floor))
    for i in range(EXAMPLES):
        values[i] = vexp2((best - values[i]) * coldness)
        total += values[i]
    cdef vf scale = splat(stage.synthesis.gain) / total
    for i in range(EXAMPLES):
        values[i] *= scale


cdef inline void blend_row(
    RowTable examples, int vector, const vf* weights, vf* blend
) noexcept nogil:
    cdef const float* example
    cdef int u, down, across
    for u in range(PATCH):
        blend[u] = splat(0)
    for down in range(WINDOW):
        example = examples[down] + vector * REACH * LANES
        for across in range(WINDOW):
            for u in range(PATCH):
                blend[u] += weights[down * WINDOW + across] * load(example + (u + across) * LANES)


cdef inline float taper_at(const Recipe* recipe, int place) noexcept nogil:
    # The weights that meet in any one sample sum to 1.
    return 0.5 if place % 2 else 1 - 2 * recipe.taper if place == 2 else recipe.taper


cdef void paste_patches(Stage* stage, int patch_row) noexcept nogil:
    # Finishes the two rows above the patches' centres.
    cdef const Synthesis* synthesis = stage.synthesis
    cdef int top = 2 * patch_row - PATCH // 2
    cdef int example_top = synthesis.home_y[patch_row] - REACH // 2
    cdef RowTable queries = read_rows(&stage.queries, top, top + PATCH - 1) + top
    cdef int example_bottom = example_top + REACH - 1
    cdef RowTable smooth = read_rows(&stage.smooth, example_top, example_bottom) + example_top
    cdef RowTable fine = read_rows(&stage.fine, example_top, example_bottom) + example_top
    cdef vf[EXAMPLES] weights
    cdef vf[PATCH] blend
    cdef vf total
    cdef float* unfinished
    cdef int vector, v, u
    # No patch lies above or left of the first ones, whose centres stand in for its edge.
    cdef float[PATCH] tapers
    for v in range(PATCH):
        tapers[v] = taper_at(synthesis.recipe, v)
    if patch_row == 0:
        tapers[2] += tapers[4]
    for vector in range(synthesis.homes.vectors):
        measure(queries, stage.queries.rows.pitch, smooth, vector, weights)
        weigh(stage, weights)
        unfinished = stage.unfinished + vector * UNFINISHED * PATCH * LANES
        for v in range(PATCH):
            blend_row(fine + v, vector, weights, blend)
            for u in range(PATCH):
                total = splat(tapers[v]) * blend[u]
                if v < UNFINISHED:
                    total += load(unfinished + (v * PATCH + u) * LANES)
                if v < 2:
                    store(
                        stage.finished + (v * PATCH + u) * stage.finished_pitch + vector * LANES,
                        total,
                    )
                else:
                    store(unfinished + ((v - 2) * PATCH + u) * LANES, total)
    for v in range(2):
        stage.finished[(v * PATCH + 4) * stage.finished_pitch - 1] = (
            stage.finished[(v * PATCH + 2) * stage.finished_pitch])


cdef void synthesise_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    if y == 0:
        paste_patches(stage, 0)
    if y % 2 == 0:
        paste_patches(stage, y // 2 + 1)
    cdef const float* even_samples = read_row(&stage.queries, y)
    cdef const float* odd_samples = even_samples + stage.queries.rows.pitch
    cdef int pitch = stage.finished_pitch
    cdef const float* band = stage.finished + y % 2 * PATCH * pitch
    cdef vf outer = splat(taper_at(stage.synthesis.recipe, 0))
    cdef vf inner = splat(taper_at(stage.synthesis.recipe, 1))
    cdef vf centre = splat(taper_at(stage.synthesis.recipe, 2))
    cdef vf even, odd
    cdef int x
    for x from 0 <= x < (rows.width + 1) // 2 by LANES:
        even = load(even_samples + x) + centre * load(band + 2 * pitch + x)
        even += outer * (load(band + x + 1) + load(band + 4 * pitch + x - 1))
        odd = load(odd_samples + x)
        odd += inner * (load(band + pitch + x + 1) + load(band + 3 * pitch + x))
        store(out + 2 * x, zip_low(even, odd))
        store(out + 2 * x + LANES, zip_high(even, odd))


cdef Rows* synthesise(const Synthesis* synthesis, Rows* input, float noise) noexcept nogil:
    cdef Rows* enlarged = resample(synthesis.interpolation, input)
    if synthesis.gain == 0:
        return enlarged
    cdef Arena* arena = input.arena
    cdef Stage* stage = <Stage*>new_stage(
        arena, sizeof(Stage), synthesise_row, enlarged.width, enlarged.height, 1)
    cdef int patches = synthesis.homes.vectors * LANES
    stage.synthesis = synthesis
    attach(&stage.queries, parted(enlarged, patches))
    cdef Rows* smooth = blur(input, synthesis.blur_x, synthesis.blur_y)
    cdef Rows* fine = denoised(mix(input, 1, smooth, -1), synthesis.recipe.band_noise * noise)
    attach(&stage.smooth, example_rows(smooth, synthesis.homes))
    attach(&stage.fine, example_rows(fine, synthesis.homes))
    stage.unfinished = <float*>allocate_zeroed(arena, sizeof(float) * UNFINISHED * PATCH * patches)
    # A vector before each run has room for the patch left of the first.
    stage.finished_pitch = patches + LANES
    stage.finished = LANES + <float*>allocate_zeroed(
        arena, sizeof(float) * (2 * PATCH * stage.finished_pitch + LANES))
    return &stage.rows
