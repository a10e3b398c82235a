# Memory that is freed all at once, and reused from frame to frame.
#
# Allocation never returns NULL: a failure jumps back to attempt(). Code that runs under attempt()
# must therefore own nothing but arena memory.

cdef enum:
    MESSAGE_SIZE = 1024

cdef struct Block:
    void* memory
    size_t size

cdef struct Arena:
    Block* blocks
    int used  # set it back to an earlier value to reuse all that was allocated since
    int held
    void* escape
    Arena* workspace  # for what a plan needs only while it is being made
    Arena* next  # in a pool

ctypedef void (*Work)(void* context) noexcept nogil

# A zeroed Arena is an empty one.
cdef extern void empty_arena(Arena* arena) noexcept nogil

# Aligned for any vector.
cdef extern void* allocate(Arena* arena, size_t size) noexcept nogil
cdef extern void* allocate_zeroed(Arena* arena, size_t size) noexcept nogil

# Runs work(context). If that fails, returns False and fills reason[MESSAGE_SIZE].
cdef extern bint attempt(Arena* arena, Work work, void* context, char* reason) noexcept nogil
# Fails the running attempt; does not return.
cdef extern void abandon(Arena* arena, const char* reason) noexcept nogil

# calloc, for the few things that outlive any arena.
cdef extern void* try_allocate(size_t size) noexcept nogil
# Whether this much memory is to be had just now.
cdef extern bint could_allocate(size_t size) noexcept nogil
# For tests: the nth allocation from now fails. Returns what was left of the last count.
cdef extern int fail_allocation(int nth) noexcept nogil
