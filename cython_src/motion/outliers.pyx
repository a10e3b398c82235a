from libc.string cimport memcpy

from core.arena cimport allocate
from motion.search cimport MOST_NEIGHBOURS, MotionVector, middle_of, vectors_at


cdef inline int* shift_on(int axis, MotionVector* vector) noexcept nogil:
    return &vector.shift.y if axis else &vector.shift.x


cdef inline int median_of(MotionVector** nine, int neighbour, int axis) noexcept nogil:
    cdef int[3] three, lows, middles, highs
    cdef int i, k
    for i in range(3):
        for k in range(3):
            three[k] = shift_on(axis, nine[3 * i + k] + neighbour)[0]
        lows[i], highs[i] = min(three[0], three[1], three[2]), max(three[0], three[1], three[2])
        middles[i] = middle_of(three[0], three[1], three[2])
    return middle_of(
        max(lows[0], lows[1], lows[2]), middle_of(middles[0], middles[1], middles[2]),
        min(highs[0], highs[1], highs[2]),
    )


cdef inline void settle_axis(
    const Motion* motion, MotionVector** nine, int axis, MotionVector* vectors
) noexcept nogil:
    cdef int[MOST_NEIGHBOURS] medians
    cdef bint ahead = True
    cdef bint behind = True
    cdef int i, lead
    for i in range(motion.count):
        medians[i] = median_of(nine, i, axis)
        if motion.neighbours[i].present:
            lead = (shift_on(axis, vectors + i)[0] - medians[i]) * motion.neighbours[i].time
            ahead &= lead > 0
            behind &= lead < 0
    if not (ahead or behind):
        for i in range(motion.count):
            shift_on(axis, vectors + i)[0] = medians[i]


cdef void replace_outliers(Motion* motion) noexcept nogil:
    cdef size_t size = sizeof(MotionVector) * motion.columns * motion.rows * motion.count
    cdef Motion found = motion[0]
    cdef MotionVector* nine[9]
    cdef int row, column, i
    found.vectors = <MotionVector*>memcpy(allocate(motion.own.arena, size), motion.vectors, size)
    for row in range(motion.rows):
        for column in range(motion.columns):
            for i in range(9):
                nine[i] = vectors_at(&found, column + i % 3 - 1, row + i // 3 - 1)
            for i in range(2):
                settle_axis(motion, nine, i, vectors_at(motion, column, row))
