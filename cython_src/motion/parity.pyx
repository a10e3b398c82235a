from libc.stdlib cimport abs

from core.grid cimport clamp
from motion.block cimport SAMPLE_PARTS
from motion.search cimport MotionVector, Neighbour

cdef enum:
    FULL = SAMPLE_PARTS  # of a share


cdef void follow(MotionVector* near, const MotionVector* far) noexcept nogil:
    cdef int across = far.shift.x // 2 - near.shift.x
    cdef int down = far.shift.y // 2 - near.shift.y
    # The nearer field should match better. Aliasing is to blame as far as it doesn't.
    cdef int aliased = clamp(FULL * (near.cost + 1) // (3 * (far.cost + 1)) - FULL // 6, 0, FULL)
    # It can't explain a disagreement along the rows, nor one of over two rows.
    cdef int steady = clamp(2 * FULL - 2 * abs(across), 0, FULL)
    cdef int close = clamp(3 * FULL - 4 * abs(down) // 3, 0, FULL)
    near.shift.y += down * (aliased * steady * close) // (FULL * FULL * FULL)


cdef void follow_own_parity(Motion* motion) noexcept nogil:
    cdef const Neighbour* neighbours = motion.neighbours
    cdef MotionVector* vectors
    cdef int near, far, block
    for near in range(motion.count):
        for far in range(motion.count):
            if neighbours[near].parity and neighbours[far].time == 2 * neighbours[near].time:
                for block in range(motion.rows * motion.columns):
                    vectors = motion.vectors + <size_t>block * motion.count
                    follow(vectors + near, vectors + far)
                break
