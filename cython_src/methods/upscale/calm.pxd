# Where a picture hardly bends, a doubling needs no examples and no gates: a linear filter serves.
#
# The rest fades in sample by sample, so nothing pops between frames, and skipping a sample whose
# fade is zero changes no result.

from core.linear cimport Vector, fetch, minus, plus, shorts
from core.rows cimport Rows
from core.shorts cimport vs

cdef enum:
    FULL_FADE = 8192
    PAIRS = 6

# The share of the rest, in shorts as the source is. The fade starts where the bends' energy is
# `calm`, and is full at twice that.
cdef extern Rows* fades_of(Rows* source, float calm) noexcept nogil


cdef inline void find_pairs(
    const float** rows, Py_ssize_t x, Vector kind, Vector* pairs
) noexcept nogil:
    # The sums of opposite neighbours, in the middle one of five rows: near and far across, near and
    # far down, and on the two diagonals. A bend is one of these, less twice the sample.
    cdef int i
    for i in range(2):
        pairs[i] = plus(fetch(rows[2], x - 1 - i, kind), fetch(rows[2], x + 1 + i, kind))
        pairs[2 + i] = plus(fetch(rows[1 - i], x, kind), fetch(rows[3 + i], x, kind))
        pairs[4 + i] = plus(
            fetch(rows[1 + 2 * i], x - 1, kind), fetch(rows[3 - 2 * i], x + 1, kind))


cdef inline void find_bends(const float** rows, Py_ssize_t x, vs* bends) noexcept nogil:
    cdef vs centre = fetch(rows[2], x, shorts())
    cdef int i
    find_pairs(rows, x, shorts(), bends)
    for i in range(PAIRS):
        bends[i] = minus(bends[i], plus(centre, centre))
