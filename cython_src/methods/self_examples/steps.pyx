from libc.math cimport floor
from libc.string cimport memcpy

from core.arena cimport Arena
from core.grid cimport Geometry
from core.rows cimport Reader, Rows, attach, extend_row, mix, new_plane, read_row, whole
from methods.method cimport Luma
from methods.self_examples.clutter cimport without_facets
from methods.self_examples.examples cimport phase_shifted_examples, query_rows
from methods.self_examples.guide cimport as_guide, enlarge_guide
from methods.self_examples.paste cimport pasted_band
from methods.self_examples.plan cimport Plan, Settings, Step, blocks_for, plan_self_examples
from methods.self_examples.search cimport nearest_examples
from resample.polyphase cimport resample, resample_onto

cdef enum:
    TILE = 58  # blocks; with those past its ends, they fill two strips of the search


cdef void* make_plan(
    Arena* arena, const void* settings, const Geometry* luma, const Geometry* colour
) noexcept nogil:
    return plan_self_examples(arena, <const Settings*>settings, luma)


cdef void fill_tile(
    const Step* tile, Rows* input, Rows* enlarged, int width, Rows* band
) noexcept nogil:
    cdef Rows* examples = phase_shifted_examples(tile, input)
    cdef Rows* matches = nearest_examples(tile, query_rows(tile, enlarged), examples)
    cdef int left = tile.x.skipped * tile.x.fine
    cdef Reader pasted
    cdef int y
    attach(&pasted, pasted_band(tile, matches, examples, width, band.height))
    for y in range(band.height):
        memcpy(band.table[y] + left, read_row(&pasted, y), width * sizeof(float))


cdef Rows* fine_band(const Step* step, Rows* input, Rows* enlarged) noexcept nogil:
    # In tiles of columns: whole rows of so many example images would not stay in cache.
    whole(input)
    whole(enlarged)
    cdef Rows* band = new_plane(input.arena, enlarged.width, enlarged.height)
    cdef int used = input.arena.used
    cdef Step tile = step[0]
    cdef int left, width, y
    for left from 0 <= left < band.width by TILE * step.x.fine:
        width = min(TILE * step.x.fine, band.width - left)
        tile.x.skipped = left // step.x.fine
        tile.x.blocks = blocks_for(&step.x, width)
        fill_tile(&tile, input, enlarged, width, band)
        input.arena.used = used
    for y in range(band.height):
        extend_row(band.table[y], band.width)
    return band


cdef Rows* enlarge(const void* made, Luma* luma) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    cdef Rows* picture = luma.source
    # Measured from a whole level, or a change in the pivot would round every sample anew.
    cdef Rows* guide = as_guide(picture, <float>(luma.pivot - floor(luma.pivot)))
    cdef Rows* enlarged
    cdef Rows* band
    cdef const Step* step
    cdef int i
    for i in range(plan.step_count):
        step = &plan.steps[i]
        enlarged = enlarge_guide(step.guide_enlargement, guide)
        band = fine_band(step, guide, enlarged)
        guide = as_guide(mix(enlarged, 1, band, 1), 0)
        picture = resample_onto(step.enlargement, picture, band)
    picture = resample(plan.fit, picture)
    return picture if plan.clutter == NULL else without_facets(plan.clutter, picture, luma.source)


cdef Method self_examples_method() noexcept nogil:
    return Method(make_plan, enlarge, NULL, False, False, 0, False, False)
