# Judges from one picture how sharp and how clean its source is, so that an enlargement neither
# sharpens what is sharp already nor brings out grain and coding errors.
#
# A very small network looks at short runs of samples, across and down, spread evenly over the
# picture. It sees only their mean response, through smooth functions, so its verdict can't jump
# between frames that look alike. tools/training/appraisal.py trains it.

from core.rows cimport Rows

cdef struct Appraisal:
    float softening  # the side tap of a 3-tap blur that makes the source ordinary; may be negative
    float noise

# A `brief` look takes a third of the runs. Its softening would vary more from frame to frame, so it
# is drawn towards a safe value until it varies no more.
cdef extern Appraisal appraise(const Rows* plane, double ratio, bint brief) noexcept nogil
