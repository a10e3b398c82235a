# Separable resampling: one tap table for each axis.

from core.arena cimport Arena
from core.grid cimport Shape
from core.rows cimport Rows
from resample.horizontal cimport RowFilter
from resample.kernels cimport Kernel
from resample.taps cimport Taps

cdef struct Resampling:
    const Taps* x
    const Taps* y
    RowFilter* along_rows  # NULL for the identity
    bint along_columns
    bint suits_shorts

cdef extern Resampling* make_resampling(Arena* arena, const Taps* x, const Taps* y) noexcept nogil
cdef extern Resampling* kernel_resampling(
    Arena* arena, Kernel kernel, Shape source, Shape target
) noexcept nogil

# Both take either kind of rows. They make the kind of `input`, or of `base` where there is one.
# Returns `input` itself where both tables are the identity.
cdef extern Rows* resample(const Resampling* resampling, Rows* input) noexcept nogil
# base + resample(input)
cdef extern Rows* resample_onto(
    const Resampling* resampling, Rows* input, Rows* base
) noexcept nogil
