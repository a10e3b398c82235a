from libc.math cimport log2

from core.rows cimport RowTable
from core.vector cimport LANES, load, splat, sum_of_lanes, vabs, vf, vmin
from methods.deinterlace.features cimport between_rows
from methods.deinterlace.steps cimport FIELDS_AROUND, OPPOSITE, PARTNER, SAME_AFTER, SAME_BEFORE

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


cdef void add_row(const Shot* shot, int y, double* totals) noexcept nogil:
    cdef RowTable own = <RowTable>shot.source.table + y - 1
    cdef vf[MEASURES] sums, differences
    cdef vf[FIELDS_AROUND] others
    cdef vf guess, known
    cdef int x, i
    for i in range(MEASURES):
        sums[i] = splat(0)
    for x from 0 <= x < (shot.source.width + RUN - 1) // RUN * RUN by LANES:
        guess, known = between_rows(own, x), load(own[1] + x)
        for i in range(FIELDS_AROUND):
            others[i] = load(shot.neighbours.planes[i].table[y] + x)
            differences[i] = others[i] - (guess if shot.neighbours.parities[i] else known)
        differences[<int>DOWN] = load(own[2] + x) - known
        differences[<int>ACROSS_TIME] = others[<int>PARTNER] - others[<int>OPPOSITE]
        for i in range(MEASURES):
            sums[i] += vmin(vabs(differences[i]), splat(LARGEST))
    for i in range(MEASURES):
        totals[i] += sum_of_lanes(sums[i])


cdef inline float bounded(double value) noexcept nogil:
    return <float>max(-1.5, min(value, 1.5))


cdef void judge_cadence(const Shot* shot, float* conditions) noexcept nogil:
    cdef double[MEASURES] logs
    cdef double count = 0
    cdef int y, i
    for i in range(MEASURES):
        logs[i] = 0
    for y from 0 <= y < shot.source.height by ROW_STEP:
        add_row(shot, y, logs)
        count += (shot.source.width + RUN - 1) // RUN * RUN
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
