# A doubling's network itself, on a queue of samples. refinement.pxd describes it.

from core.shorts cimport SHORTS
from methods.upscale.fixed_point cimport FixedWeights

cdef enum:
    SIDE = 4  # of a pattern
    # A queue is an array for each of these. The network's inputs come first, and it replaces them
    # with the samples of a pattern, row by row.
    FADE = SIDE * SIDE
    CLEANING = FADE  # which replaces that, and is what to add to the source sample
    SCALE = FADE + 1  # for its own use
    ARRAYS = SCALE + 1


cdef inline int longest_queue() noexcept nogil:
    # It stays in the first cache.
    return 42 * SHORTS


cdef inline Py_ssize_t queue_pitch() noexcept nogil:
    # Nothing is written to the last vector.
    return longest_queue() + 4 * SHORTS


# Whatever lies past the queue's end is worked on too.
cdef extern void find_patterns(const FixedWeights* weights, short* queue, int count) noexcept nogil
