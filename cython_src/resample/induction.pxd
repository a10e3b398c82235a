# Makes an enlargement reduce to its source, after Condat and Montanvert.

from core.arena cimport Arena
from core.grid cimport Shape
from core.rows cimport Rows
from resample.kernels cimport Kernel
from resample.polyphase cimport Resampling

cdef struct Source:
    # What is taken to be true of the source.
    Kernel kernel  # it was reduced with this
    bint generic  # nobody knows the kernel, and `kernel` is the safe guess
    float noise  # in levels; negative where the filter is to choose

cdef struct Induction:
    Resampling* reduction
    Resampling* partner

# The partner is built on Lanczos 3. It is shorter, and a little less exact, unless noise is 0.
cdef extern Induction* make_induction(
    Arena* arena, const Source* assumed, Shape source, Shape target
) noexcept nogil

# denoised(source - reduction(guess), noise)
cdef extern Rows* shortfall(
    const Induction* induction, Rows* guess, Rows* source, float noise
) noexcept nogil

# guess + partner(shortfall)
cdef extern Rows* induce(
    const Induction* induction, Rows* guess, Rows* source, float noise
) noexcept nogil

# Shrinks `error` where its local energy is at or below the noise level.
cdef extern Rows* denoised(Rows* error, float noise) noexcept nogil
