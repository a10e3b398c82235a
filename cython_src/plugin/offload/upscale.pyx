from methods.ringing cimport RADIUS, Antiring
from methods.upscale.patches cimport PATCH, WINDOW
from methods.upscale.steps cimport Plan, Step
from methods.upscale.synthesis cimport Synthesis, patches_in
from plugin.offload.listing cimport (
    begin_group, list_float, list_floats, list_int, list_ints, list_resampling,
)


cdef void list_synthesis(Listing* listing, const Synthesis* made) noexcept nogil:
    list_resampling(listing, "interpolation", made.interpolation)
    list_ints(listing, "home_x", made.home_x, patches_in(made.interpolation.x.target.size))
    list_ints(listing, "home_y", made.home_y, patches_in(made.interpolation.y.target.size))
    list_float(listing, "blur_x", made.blur_x)
    list_float(listing, "blur_y", made.blur_y)
    list_float(listing, "gain", made.gain)
    list_float(listing, "band_noise", made.recipe.band_noise)
    list_float(listing, "softness", made.recipe.softness)
    list_float(listing, "floor", made.recipe.floor)
    list_float(listing, "taper", made.recipe.taper)


cdef void list_antiring(Listing* listing, const Antiring* made, Shape target) noexcept nogil:
    list_int(listing, "radius", RADIUS)
    list_float(listing, "strength", made.strength)
    list_float(listing, "start", made.start)
    list_float(listing, "ramp", made.ramp)
    list_float(listing, "faint", made.faint)
    list_ints(listing, "x.before", made.x.before, target.x.size)
    list_ints(listing, "y.before", made.y.before, target.y.size)
    list_floats(listing, "x.fraction", made.x.fraction, target.x.size, 1)
    list_floats(listing, "y.fraction", made.y.fraction, target.y.size, 1)


cdef void list_upscale(Listing* listing, const void* made, Shape target) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    cdef const Step* step
    cdef int i
    list_int(listing, "patch", PATCH)
    list_int(listing, "window", WINDOW)
    list_int(listing, "grows_x", plan.grows_x)
    list_int(listing, "grows_y", plan.grows_y)
    for i in range(plan.step_count):
        step = &plan.steps[i]
        begin_group(listing, "steps.%d.", i)
        list_resampling(listing, "reduction", step.induction.reduction)
        list_resampling(listing, "partner", step.induction.partner)
        if step.synthesis != NULL:
            begin_group(listing, "steps.%d.synthesis.", i)
            list_synthesis(listing, step.synthesis)
    begin_group(listing, "antiring.", 0)
    list_antiring(listing, plan.antiring, target)
