from libc.setjmp cimport jmp_buf, longjmp, setjmp
from libc.stdio cimport snprintf
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy, memset

from core.lock cimport atomic_exchange, atomic_fetch_sub, atomic_int, atomic_load

cdef extern from * nogil:
    """
    #ifdef _WIN32
    #include <malloc.h>
    #define aligned_alloc(alignment, size) _aligned_malloc(size, alignment)
    #define aligned_free _aligned_free
    #else
    #define aligned_free free
    #endif
    """
    void* aligned_alloc(size_t alignment, size_t size)
    void aligned_free(void* memory)

cdef extern from *:
    """
    #ifdef __SANITIZE_ADDRESS__
    #include <sanitizer/asan_interface.h>
    #else
    #define ASAN_POISON_MEMORY_REGION(memory, size)
    #define ASAN_UNPOISON_MEMORY_REGION(memory, size)
    #endif
    """
    void forbid "ASAN_POISON_MEMORY_REGION"(void* memory, size_t size) nogil
    void allow "ASAN_UNPOISON_MEMORY_REGION"(void* memory, size_t size) nogil

cdef enum:
    ALIGNMENT = 64

ctypedef void* Memory

cdef struct Escape:
    jmp_buf target
    char* reason

cdef atomic_int allocations_until_failure


cdef int fail_allocation(int nth) noexcept nogil:
    return atomic_exchange(&allocations_until_failure, nth)


cdef bint failure_is_due() noexcept nogil:
    return (
        atomic_load(&allocations_until_failure) > 0
        and atomic_fetch_sub(&allocations_until_failure, 1) == 1
    )


cdef void* try_allocate(size_t size) noexcept nogil:
    return NULL if failure_is_due() else calloc(1, size)


cdef bint could_allocate(size_t size) noexcept nogil:
    # Through a volatile pointer, or the compiler would drop the allocation and say yes.
    cdef volatile Memory trial = NULL if failure_is_due() else malloc(size)
    cdef bint could = trial != NULL
    free(trial)
    return could


cdef void empty_arena(Arena* arena) noexcept nogil:
    cdef int i
    for i in range(arena.held):
        aligned_free(arena.blocks[i].memory)
    free(arena.blocks)
    arena.blocks = NULL
    arena.used = arena.held = 0


cdef void grow_list(Arena* arena) noexcept nogil:
    cdef int length = 2 * arena.held + 64
    cdef Block* blocks = <Block*>try_allocate(length * sizeof(Block))
    if blocks == NULL:
        abandon(arena, "out of memory")
    if arena.held:
        memcpy(blocks, arena.blocks, arena.held * sizeof(Block))
    free(arena.blocks)
    arena.blocks = blocks
    arena.held = length


cdef void* allocate(Arena* arena, size_t size) noexcept nogil:
    # Frames ask for the same sizes in the same order, so after the first one every block fits.
    if arena.used == arena.held:
        grow_list(arena)
    cdef Block* block = &arena.blocks[arena.used]
    cdef size_t rounded = (max(size, <size_t>1) + ALIGNMENT - 1) // ALIGNMENT * ALIGNMENT
    if block.size < rounded:
        aligned_free(block.memory)
        block.size = 0
        block.memory = NULL if failure_is_due() else aligned_alloc(ALIGNMENT, rounded)
        if block.memory == NULL:
            abandon(arena, "out of memory")
        block.size = rounded
    # To AddressSanitizer the block ends where the caller's memory does.
    forbid(block.memory, block.size)
    allow(block.memory, size)
    arena.used += 1
    return block.memory


cdef void* allocate_zeroed(Arena* arena, size_t size) noexcept nogil:
    return memset(allocate(arena, size), 0, size)


cdef bint attempt(Arena* arena, Work work, void* context, char* reason) noexcept nogil:
    cdef Escape escape
    escape.reason = reason
    arena.escape = &escape
    if arena.workspace != NULL:
        arena.workspace.escape = &escape
    if setjmp(escape.target):
        return False
    work(context)
    return True


cdef void abandon(Arena* arena, const char* reason) noexcept nogil:
    cdef Escape* escape = <Escape*>arena.escape
    snprintf(escape.reason, MESSAGE_SIZE, "%s", reason)
    longjmp(escape.target, 1)
