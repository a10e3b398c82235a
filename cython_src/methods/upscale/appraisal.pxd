# Judges from one picture how its source was reduced and how clean it is, so that an enlargement
# neither sharpens what is sharp already nor brings out grain and coding errors.
#
# A very small network looks at short runs of samples, across and down, spread evenly over the
# picture. It sees only their mean response, through smooth functions, so its verdict can't jump
# between frames that look alike. tools/training/appraisal.py trains it.

from core.rows cimport Rows

cdef struct Verdict:
    # As in conditions.pxd.
    float sharpness
    float aliasing
    float coded
    float grainy

# It looks at `most` groups of runs, unless the picture has few. More keep a pan's verdict steadier.
cdef extern Verdict appraise(const Rows* plane, float smallness, int most) noexcept nogil
# The nearest verdict that the networks know.
cdef extern Verdict within_range(Verdict verdict) noexcept nogil
