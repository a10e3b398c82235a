# A lock for a few pointer swaps. Zeroed memory is an open lock.

cdef extern from "<stdatomic.h>" nogil:
    ctypedef struct atomic_int:
        pass
    int atomic_exchange(atomic_int*, int)
    int atomic_fetch_sub(atomic_int*, int)
    int atomic_load(atomic_int*)
    void atomic_store(atomic_int*, int)


cdef inline void acquire(atomic_int* lock) noexcept nogil:
    while atomic_exchange(lock, 1):
        pass


cdef inline void release(atomic_int* lock) noexcept nogil:
    atomic_store(lock, 0)


cdef inline bint is_first_time(atomic_int* flag) noexcept nogil:
    return not atomic_exchange(flag, 1)
