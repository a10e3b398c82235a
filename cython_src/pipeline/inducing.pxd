# Makes each plane of another upscaler's picture, the guess, reduce to its source.
#
# The source samples whose centres lie in the guess's extent are constrained.

from pipeline.renderer cimport Renderer
from resample.induction cimport Source

cdef enum InductionMode:
    OBLIQUE, ORTHOGONAL, ITERATIVE

cdef struct Inducing:
    InductionMode mode
    int iterations
    Source source
    bint wavelet  # the 9/7 pair on its own grid, in place of source.kernel

# Its settings are an Inducing.
cdef extern Renderer inducing_renderer() noexcept nogil
