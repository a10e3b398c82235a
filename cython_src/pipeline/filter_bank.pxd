# One linear step through a filter bank, on every plane.
#
# A bank needs grids that start at the same edge. Sited chroma and fields don't, so they are also
# shifted by a fraction of a sample, on the finer grid, where that blurs least.

from pipeline.renderer cimport Renderer

cdef struct BankStep:
    int n
    bint enlarges  # by N+1:N, or else reduces by as much

# Its settings are a BankStep.
cdef extern Renderer filter_bank_renderer() noexcept nogil
