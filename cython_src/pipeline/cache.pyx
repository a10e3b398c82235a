from libc.stdio cimport snprintf
from libc.stdlib cimport free
from libc.string cimport memset

from core.arena cimport MESSAGE_SIZE, attempt, empty_arena, try_allocate
from core.grid cimport same_shape
from core.lock cimport acquire, release
from core.vector cimport flush_denormals, restore_denormals


cdef struct Task:
    const Renderer* renderer
    const void* settings
    const Layout* layout
    const Pictures* pictures
    CachedPlan* entry
    Arena* scratch


cdef bint same_layout(const Layout* a, const Layout* b) noexcept nogil:
    return (
        a.family == b.family
        and same_shape(a.luma.source, b.luma.source)
        and same_shape(a.luma.target, b.luma.target)
        and same_shape(a.colour.source, b.colour.source)
        and same_shape(a.colour.target, b.colour.target)
    )


cdef void let_go(Cache* cache, CachedPlan* entry) noexcept nogil:
    if entry == NULL:
        return
    acquire(&cache.lock)
    entry.users -= 1
    cdef bint unused = entry.users == 0
    release(&cache.lock)
    if unused:
        empty_arena(&entry.arena)
        free(entry)


cdef void free_idle_scratch(Cache* cache) noexcept nogil:
    acquire(&cache.lock)
    cdef Arena* scratch = cache.idle_scratch
    cache.idle_scratch = NULL
    release(&cache.lock)
    cdef Arena* rest
    while scratch != NULL:
        rest = scratch.next
        empty_arena(scratch)
        free(scratch)
        scratch = rest


cdef CachedPlan* share(Cache* cache, const Layout* layout, CachedPlan* made) noexcept nogil:
    # Takes hold of the layout's entry, or else of `made`, which may be NULL; it then comes first.
    cdef CachedPlan* entry = made
    cdef CachedPlan* evicted = NULL
    cdef int place = CACHED_PLANS - 1
    cdef int i
    acquire(&cache.lock)
    for i in range(CACHED_PLANS):
        if cache.plans[i] != NULL and same_layout(&cache.plans[i].layout, layout):
            entry = cache.plans[i]
            place = i
            break
    if entry != NULL:
        if entry == made:
            evicted = cache.plans[place]
            entry.users += 1
        for i in range(place, 0, -1):
            cache.plans[i] = cache.plans[i - 1]
        cache.plans[0] = entry
        entry.users += 1
    release(&cache.lock)
    if evicted != NULL:
        let_go(cache, evicted)
        # Or each block would grow to the largest that any layout ever wanted in its place.
        free_idle_scratch(cache)
    return entry


cdef void make_plan(void* context) noexcept nogil:
    cdef Task* task = <Task*>context
    task.entry.plan = task.renderer.plan(&task.entry.arena, task.settings, task.layout)


cdef CachedPlan* plan_for(Cache* cache, Task* task, char* reason) noexcept nogil:
    cdef CachedPlan* entry = share(cache, task.layout, NULL)
    if entry != NULL:
        return entry
    # Made outside the lock. Where two threads race, the loser's plan is dropped.
    cdef CachedPlan* made = <CachedPlan*>try_allocate(sizeof(CachedPlan))
    if made == NULL:
        snprintf(reason, MESSAGE_SIZE, "out of memory")
        return NULL
    cdef Arena workspace
    memset(&workspace, 0, sizeof(Arena))
    made.layout = task.layout[0]
    made.users = 1
    made.arena.workspace = &workspace
    task.entry = made
    if attempt(&made.arena, make_plan, task, reason):
        entry = share(cache, task.layout, made)
    empty_arena(&workspace)
    let_go(cache, made)
    return entry


cdef Arena* borrow_scratch(Cache* cache) noexcept nogil:
    acquire(&cache.lock)
    cdef Arena* scratch = cache.idle_scratch
    if scratch != NULL:
        cache.idle_scratch = scratch.next
    release(&cache.lock)
    return scratch if scratch != NULL else <Arena*>try_allocate(sizeof(Arena))


cdef void return_scratch(Cache* cache, Arena* scratch) noexcept nogil:
    scratch.used = 0
    acquire(&cache.lock)
    scratch.next = cache.idle_scratch
    cache.idle_scratch = scratch
    release(&cache.lock)


cdef void render(void* context) noexcept nogil:
    cdef Task* task = <Task*>context
    task.renderer.render(task.scratch, task.entry.plan, task.pictures)


cdef bint render_cached(
    Cache* cache, const Renderer* renderer, const void* settings, const Layout* layout,
    const Pictures* pictures, char* reason,
) noexcept nogil:
    cdef Task task = Task(renderer, settings, layout, pictures, NULL, NULL)
    cdef unsigned mode = flush_denormals()
    cdef bint done = False
    task.entry = plan_for(cache, &task, reason)
    if task.entry != NULL:
        task.scratch = borrow_scratch(cache)
        if task.scratch == NULL:
            snprintf(reason, MESSAGE_SIZE, "out of memory")
        else:
            done = attempt(task.scratch, render, &task, reason)
            if not done:
                empty_arena(task.scratch)
            return_scratch(cache, task.scratch)
        let_go(cache, task.entry)
    restore_denormals(mode)
    return done


cdef void empty_cache(Cache* cache) noexcept nogil:
    cdef int i
    for i in range(CACHED_PLANS):
        let_go(cache, cache.plans[i])
    free_idle_scratch(cache)
