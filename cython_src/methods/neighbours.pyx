from core.arena cimport allocate_zeroed
from motion.plane cimport short_plane
from motion.search cimport Neighbour


cdef Motion* new_motion(Rows* own, const Neighbours* neighbours) noexcept nogil:
    cdef Motion* motion = <Motion*>allocate_zeroed(own.arena, sizeof(Motion))
    cdef int i
    motion.own, motion.count = short_plane(own), neighbours.count
    for i in range(neighbours.count):
        motion.neighbours[i] = Neighbour(
            short_plane(neighbours.planes[i]), neighbours.present[i], neighbours.times[i],
            neighbours.parities[i],
        )
    return motion
