from libc.math cimport floor, pow

from core.arena cimport allocate, allocate_zeroed
from core.grid cimport Grid, clamp, position_in, ratio_of
from core.rows cimport Reader, attach, mix, new_row, new_stage, read_rows, row_ahead
from core.vector cimport LANES
from methods.upscale.patches cimport BATCH, FINISHED, PATCH, REACH, UNFINISHED, Batch, paste_batch
from resample.blur cimport blur
from resample.columns cimport make_columns
from resample.induction cimport denoised
from resample.kernels cimport lanczos3
from resample.polyphase cimport kernel_resampling, resample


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


cdef struct Stage:
    Rows rows
    Reader enlarged
    Reader smooth
    Reader fine
    Batch batch
    float* outside  # stands in for rows above and below the picture


cdef void synthesise_rows(Rows* rows, int y, float* unused) noexcept nogil:
    cdef Stage* stage = <Stage*>rows
    cdef Batch* batch = &stage.batch
    cdef int top = FINISHED * (batch.first + batch.count - 1)
    if y < top:
        return
    batch.first += batch.count
    batch.count = min(<int>BATCH, patches_in(rows.height) - batch.first)
    cdef const int* homes = batch.synthesis.home_y + batch.first
    cdef int example_top = homes[0] - REACH // 2
    cdef int example_bottom = homes[batch.count - 1] + REACH // 2
    cdef int bottom = top + FINISHED * batch.count + UNFINISHED - 1
    cdef int i
    batch.enlarged = read_rows(&stage.enlarged, top, bottom) + top
    batch.smooth = read_rows(&stage.smooth, example_top, example_bottom) + example_top
    batch.fine = read_rows(&stage.fine, example_top, example_bottom) + example_top
    for i in range(FINISHED * batch.count):
        batch.output[i] = row_ahead(rows, top + i) if 0 <= top + i < rows.height else stage.outside
    paste_batch(batch)


cdef Rows* synthesise(const Synthesis* synthesis, Rows* input, float noise) noexcept nogil:
    cdef Rows* enlarged = resample(synthesis.interpolation, input)
    if synthesis.gain == 0:
        return enlarged
    cdef Arena* arena = input.arena
    cdef Stage* stage = <Stage*>new_stage(
        arena, sizeof(Stage), synthesise_rows, enlarged.width, enlarged.height, 1)
    cdef Rows* smooth = blur(input, synthesis.blur_x, synthesis.blur_y)
    attach(&stage.enlarged, enlarged)
    attach(&stage.smooth, smooth)
    attach(&stage.fine, denoised(mix(input, 1, smooth, -1), synthesis.recipe.band_noise * noise))
    stage.outside = new_row(arena, enlarged.width)
    stage.batch.synthesis = synthesis
    stage.batch.unfinished = <float*>allocate_zeroed(
        arena, sizeof(float) * UNFINISHED * PATCH * LANES * synthesis.homes.vectors)
    return &stage.rows
