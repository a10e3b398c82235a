# For tests: runs one of the engines alone. Arrays come and go as bytes; tests/engines/kernels.py
# has their layouts.

from plugin.arguments cimport Call

cdef extern void run_layers_alone(Call* call) noexcept nogil
cdef extern void run_motion_alone(Call* call) noexcept nogil
