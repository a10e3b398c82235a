# A linear map along one axis, as a table. Borders are folded in, so no tap lies outside.

from core.arena cimport Arena
from core.grid cimport Grid
from resample.kernels cimport Kernel

cdef struct Taps:
    Grid source
    Grid target
    int count
    int* first  # for each output; never falls from one to the next
    float* weights  # `count` for each output

# All zero, with `count` taps (or as many as there are inputs) centred on each output.
cdef extern Taps* new_taps(Arena* arena, Grid source, Grid target, int count) noexcept nogil
# Adds to an output's weight for an input, which is mirrored if it lies past a border.
cdef extern void add_tap(Taps* taps, int output, int input, double weight) noexcept nogil

# Samples the kernel as core.resize does. Equal grids give the identity, whatever the kernel.
cdef extern Taps* kernel_taps(Arena* arena, Kernel kernel, Grid source, Grid target) noexcept nogil

cdef extern bint is_identity(const Taps* taps) noexcept nogil
