from methods.self_examples.clutter cimport Clutter
from methods.self_examples.plan cimport GUIDE_LIMIT, Axis, Plan, guide_steps
from plugin.offload.listing cimport begin_group, list_float, list_floats, list_int, list_resampling
from resample.banks cimport ROUND_TRIP_TAPS


cdef void list_axis(Listing* listing, const Axis* axis) noexcept nogil:
    list_int(listing, "coarse", axis.coarse)
    list_int(listing, "fine", axis.fine)
    list_int(listing, "patch", axis.patch)
    list_int(listing, "window", axis.window)
    list_int(listing, "blocks", axis.blocks)
    list_int(listing, "first_patch", axis.first_patch)
    list_int(listing, "first_example", axis.first_example)
    list_floats(listing, "smoothing", &axis.smoothing[0][0], axis.fine, ROUND_TRIP_TAPS)


cdef void list_clutter(Listing* listing, const Clutter* clutter) noexcept nogil:
    list_float(listing, "texture", clutter.texture)
    list_float(listing, "clean_up_to", clutter.clean_up_to)
    list_float(listing, "cluttered_from", clutter.cluttered_from)
    list_float(listing, "flat", clutter.flat)
    list_resampling(listing, "neighbourhood", clutter.neighbourhood)
    list_resampling(listing, "spread", clutter.spread)
    list_resampling(listing, "plain", clutter.plain)


cdef void list_self_examples(Listing* listing, const void* made) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    cdef int i
    listing.part = "luma."
    begin_group(listing, "", 0)
    list_int(listing, "guide_steps", guide_steps(plan.settings.patch))
    list_float(listing, "guide_limit", GUIDE_LIMIT)
    list_resampling(listing, "fit", plan.fit)
    for i in range(plan.step_count):
        begin_group(listing, "steps.%d.", i)
        list_resampling(listing, "enlargement", plan.steps[i].enlargement)
        list_resampling(listing, "guide_enlargement", plan.steps[i].guide_enlargement)
        begin_group(listing, "steps.%d.x.", i)
        list_axis(listing, &plan.steps[i].x)
        begin_group(listing, "steps.%d.y.", i)
        list_axis(listing, &plan.steps[i].y)
    if plan.clutter != NULL:
        begin_group(listing, "clutter.", 0)
        list_clutter(listing, plan.clutter)
