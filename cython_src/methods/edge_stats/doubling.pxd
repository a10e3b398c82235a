# EdgeStats, after Fattal: doublings that each solve for the most likely picture, and a final fit.

from methods.method cimport Method
from resample.induction cimport Source

cdef struct EdgeStats:
    int iterations
    Source source

# Its settings are an EdgeStats.
cdef extern Method edge_stats_method() noexcept nogil
