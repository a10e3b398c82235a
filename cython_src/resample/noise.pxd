# How noisy a plane is, of floats or of shorts.

from core.rows cimport Rows
from resample.induction cimport Source

# The noise that the user gave, or else an estimate from the whole plane. The estimate is a
# smooth function of the samples, so it can't jump between frames that look alike.
cdef extern float noise_of(const Source* assumed, const Rows* plane) noexcept nogil

# The variance of the finest grain in the plane's quieter parts.
cdef extern float grain_variance(const Rows* plane) noexcept nogil
