from libc.math cimport floor

from core.arena cimport Arena
from core.grid cimport Geometry
from core.rows cimport Rows, mix
from methods.method cimport Luma
from methods.self_examples.clutter cimport without_facets
from methods.self_examples.examples cimport phase_shifted_examples, query_rows
from methods.self_examples.guide cimport as_guide, enlarge_guide
from methods.self_examples.paste cimport pasted_band
from methods.self_examples.plan cimport Plan, Settings, Step, plan_self_examples
from methods.self_examples.search cimport nearest_examples
from resample.polyphase cimport resample, resample_onto


cdef void* make_plan(
    Arena* arena, const void* settings, const Geometry* luma, const Geometry* colour
) noexcept nogil:
    return plan_self_examples(arena, <const Settings*>settings, luma)


cdef Rows* fine_band(const Step* step, Rows* input, Rows* enlarged) noexcept nogil:
    cdef Rows* examples = phase_shifted_examples(step, input)
    cdef Rows* matches = nearest_examples(step, query_rows(step, enlarged), examples)
    return pasted_band(step, matches, examples, enlarged.width, enlarged.height)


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
        if i + 1 < plan.step_count:  # a reader that never reads would keep every row
            guide = as_guide(mix(enlarged, 1, band, 1), 0)
        picture = resample_onto(step.enlargement, picture, band)
    picture = resample(plan.fit, picture)
    return picture if plan.clutter == NULL else without_facets(plan.clutter, picture, luma.source)


cdef Method self_examples_method() noexcept nogil:
    return Method(make_plan, enlarge, NULL, False)
