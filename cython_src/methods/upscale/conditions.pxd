# What is known or judged of a picture's source. Every network's weights are linear in this.

from core.rows cimport Rows
from methods.upscale.settings cimport Settings
from nn.table cimport CONDITIONS, under_conditions

cdef struct Conditions:
    # All floats, and the first CONDITIONS in the order of the tables.
    float one
    float sharpness  # of the kernel that reduced it, over Catmull-Rom's
    float aliasing  # likewise
    float coded  # from 0 to 0.75
    float grainy
    float trusted  # whether the user says that there is no noise
    float named  # whether the user names the kernel
    float smallness  # how far the ratio is below 2
    float noise  # in levels, for induction

# For a whole plane. What the user says goes before what is appraised.
cdef extern Conditions conditions_of(
    const Settings* settings, double ratio, const Rows* source
) noexcept nogil


cdef inline float conditioned(const float* factors, const Conditions* conditions) noexcept nogil:
    return under_conditions(factors, <const float*>conditions)
