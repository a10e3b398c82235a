# A step's queries and examples, in shorts that count the guide's steps.
#
# For the search, a row is dealt out, as cards are, into one run for each sample of a period. Entry
# b of every run then belongs to block b - halo, and the search needs no shuffles.

from core.rows cimport Reader, Rows
from methods.self_examples.plan cimport Axis, Step

cdef struct Runs:
    int halo  # blocks at each end that patches reach into
    int slack  # the examples that those add at each end of a window
    int pitch  # from one run to the next
    int image  # from one example image to the next

cdef extern Runs runs_of(const Axis* x) noexcept nogil

# The enlargement, in x.fine runs.
cdef extern Rows* query_rows(const Step* step, Rows* enlarged) noexcept nogil

# The y.fine * x.fine smoothed images, of x.coarse runs each. Row 0 is the top of the first block's
# first example.
cdef extern Rows* smooth_examples(const Step* step, Rows* input) noexcept nogil

# As many images of what smoothing removes, each `band_length` long and in its natural order, from
# the left of that example on. So that the row of a patch lies in one of them, they are skewed:
# image k has the phase (column + k - patch // 2) % x.fine.
cdef extern Rows* fine_examples(const Step* step, Rows* input) noexcept nogil
cdef extern int band_length(const Axis* x) noexcept nogil

# Fills `rows` with `count` rows from `top` on, which mirror at the borders. No later call may
# start higher, or lower than `lowest_top`.
cdef extern void read_mirrored(
    Reader* reader, int top, int lowest_top, int count, const float** rows
) noexcept nogil


cdef inline int drift_of(const Axis* axis) noexcept nogil:
    # How far the examples fall behind the patches in each block.
    return axis.fine - axis.coarse


cdef inline int dealt_place(int column, int period, int pitch) noexcept nogil:
    return column % period * pitch + column // period
