from libc.math cimport floor

from core.arena cimport Arena
from core.grid cimport Geometry
from core.rows cimport Rows, extend_row, new_plane, whole
from methods.method cimport Luma
from methods.self_examples.clutter cimport without_facets
from methods.self_examples.examples cimport query_rows, smooth_examples
from methods.self_examples.guide cimport as_guide, enlarge_guide
from methods.self_examples.paste cimport paste_bands
from methods.self_examples.plan cimport (
    Plan, Settings, Step, blocks_for, guide_steps, plan_self_examples,
)
from methods.self_examples.search cimport nearest_examples
from resample.polyphase cimport resample, resample_onto

cdef enum:
    TILE = 58  # blocks; with those past its ends, they fill two strips of the search


cdef void* make_plan(
    Arena* arena, const void* settings, const Geometry* luma, const Geometry* colour
) noexcept nogil:
    return plan_self_examples(arena, <const Settings*>settings, luma)


cdef Rows* fine_band(const Step* step, Rows* input, Rows* enlarged) noexcept nogil:
    # In tiles of columns: whole rows of so many example images would not stay in cache.
    whole(input)
    whole(enlarged)
    cdef Rows* band = new_plane(input.arena, enlarged.width, enlarged.height)
    cdef int used = input.arena.used
    cdef Step tile = step[0]
    cdef Rows* matches
    cdef int left, width, y
    for left from 0 <= left < band.width by TILE * step.x.fine:
        width = min(TILE * step.x.fine, band.width - left)
        tile.x.skipped = left // step.x.fine
        tile.x.blocks = blocks_for(&step.x, width)
        matches = nearest_examples(
            &tile, query_rows(&tile, enlarged), smooth_examples(&tile, input))
        paste_bands(&tile, matches, input, band, left, width)
        input.arena.used = used
    for y in range(band.height):
        extend_row(band.table[y], band.width)
    return band


cdef Rows* enlarge(const void* made, Luma* luma) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    cdef Rows* picture = luma.source
    cdef int steps = guide_steps(plan.settings.patch)
    # Measured from a whole level, or a change in the pivot would round every sample anew.
    cdef Rows* guide = as_guide(picture, NULL, <float>(luma.pivot - floor(luma.pivot)), steps)
    cdef Rows* enlarged
    cdef Rows* band
    cdef const Step* step
    cdef int i
    for i in range(plan.step_count):
        step = &plan.steps[i]
        enlarged = enlarge_guide(step.guide_enlargement, guide, steps)
        band = fine_band(step, guide, enlarged)
        guide = as_guide(enlarged, band, 0, steps)
        picture = resample_onto(step.enlargement, picture, band)
    picture = resample(plan.fit, picture)
    return picture if plan.clutter == NULL else without_facets(plan.clutter, picture, luma.source)


cdef Method self_examples_method() noexcept nogil:
    return Method(make_plan, enlarge, NULL, False, False, 0, False, False)
