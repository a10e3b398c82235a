from libc.math cimport log2

from core.linear cimport floats, from_shorts
from core.vector cimport LANES, splat, sum_of_lanes, vabs, vf, vmin
from methods.deinterlace.steps cimport FIELDS_AROUND, OPPOSITE, PARTNER, SAME_AFTER, SAME_BEFORE
from motion.plane cimport ShortPlane

cdef enum:
    ROW_STEP = 3
    RUN = 16  # rows are summed to a multiple of this, in every variant
    # The mean differences: from each neighbour, between the field's rows, and between the two
    # fields of the other parity.
    DOWN = FIELDS_AROUND
    ACROSS_TIME = DOWN + 1
    MEASURES = ACROSS_TIME + 1

cdef const float LARGEST = 32  # difference, in levels
cdef const double FAINT = 0.05


cdef inline vf levels_at(const ShortPlane* frame, int x, int y) noexcept nogil:
    return from_shorts(<const short*>frame.rows[y] + x, floats())


cdef void add_row(const Motion* motion, int y, double* totals) noexcept nogil:
    # Each field was filled in to make a frame, of which `y` is one of the known rows.
    cdef const ShortPlane* own = &motion.own
    cdef vf[MEASURES] sums, differences
    cdef vf[FIELDS_AROUND] others
    cdef int x, i, row
    for i in range(MEASURES):
        sums[i] = splat(0)
    for x from 0 <= x < (own.width + RUN - 1) // RUN * RUN by LANES:
        for i in range(FIELDS_AROUND):
            row = y + (motion.neighbours[i].parity != 0)
            others[i] = levels_at(&motion.neighbours[i].plane, x, row)
            differences[i] = others[i] - levels_at(own, x, row)
        differences[<int>DOWN] = (
            levels_at(own, x, min(y + 2, own.height - 2)) - levels_at(own, x, y))
        differences[<int>ACROSS_TIME] = others[<int>PARTNER] - others[<int>OPPOSITE]
        for i in range(MEASURES):
            sums[i] += vmin(vabs(differences[i]), splat(LARGEST))
    for i in range(MEASURES):
        totals[i] += sum_of_lanes(sums[i])


cdef inline float bounded(double value) noexcept nogil:
    return <float>max(-1.5, min(value, 1.5))


cdef void judge_cadence(const Motion* motion, float* conditions) noexcept nogil:
    cdef double[MEASURES] logs
    cdef double count = 0
    cdef int y, i
    for i in range(MEASURES):
        logs[i] = 0
    for y from 0 <= y < motion.own.height by 2 * ROW_STEP:
        add_row(motion, y, logs)
        count += (motion.own.width + RUN - 1) // RUN * RUN
    for i in range(MEASURES):
        logs[i] = log2(logs[i] / count + FAINT)
    cdef double partner = logs[<int>PARTNER]
    cdef double opposite = logs[<int>OPPOSITE]
    cdef double down = logs[<int>DOWN]
    conditions[0] = 1
    # Each side's lead stands alone, and is full as soon as it is plain.
    conditions[1] = bounded(4 * max(opposite - partner, 0.0))
    conditions[2] = bounded(4 * max(partner - opposite, 0.0))
    conditions[3] = bounded(partner - down + 0.5)
    conditions[4] = bounded((logs[<int>SAME_AFTER] - down) / 2)
    conditions[5] = bounded((logs[<int>SAME_BEFORE] - down) / 2)
    conditions[6] = bounded((logs[<int>ACROSS_TIME] - down) / 2)
    conditions[7] = bounded(down / 3)
