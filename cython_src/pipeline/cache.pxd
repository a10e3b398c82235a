# A filter's plans and scratch memory, shared between its threads. Zeroed memory is an empty Cache.

from core.arena cimport Arena
from core.lock cimport atomic_int
from pipeline.renderer cimport Layout, Pictures, Renderer

cdef enum:
    CACHED_PLANS = 8

cdef struct CachedPlan:
    Layout layout
    Arena arena
    void* plan
    int users  # the cache itself is one

cdef struct Cache:
    atomic_int lock
    CachedPlan* plans[CACHED_PLANS]  # the last used comes first
    Arena* idle_scratch

# Renders with the layout's plan, making that first if need be. On failure, returns False and
# fills reason[MESSAGE_SIZE].
cdef extern bint render_cached(
    Cache* cache, const Renderer* renderer, const void* settings, const Layout* layout,
    const Pictures* pictures, char* reason,
) noexcept nogil

cdef extern void empty_cache(Cache* cache) noexcept nogil
