# Freedman and Fattal's filter banks, which scale by exactly N+1:N.
#
# The two grids start at the same edge. Samples are numbered from there, and the filters repeat
# after N coarse samples, which are N + 1 fine ones.

from core.arena cimport Arena
from core.grid cimport Grid
from resample.taps cimport Taps

cdef enum:
    LARGEST_N = 7
    BANK_TAPS = 8  # no output sample has more
    ROUND_TRIP_REACH = 6
    ROUND_TRIP_TAPS = 2 * ROUND_TRIP_REACH + 1

cdef struct Bank:
    int n
    # If not 0, weights are multiples of 1 / denominator. They sum to 1 either way.
    int denominator

# The step of one grid must be (N + 1) / N times the other's. The sizes are free: borders mirror.
cdef extern Taps* bank_taps(Arena* arena, Bank bank, Grid source, Grid target) noexcept nogil

# What reducing and enlarging again does at this fine sample, as weights centred on it.
cdef extern void round_trip_weights(Bank bank, int sample, float* weights) noexcept nogil
