from core.arena cimport allocate
from core.vector cimport vectors_in


cdef Columns* make_columns(Arena* arena, const int* columns, int count) noexcept nogil:
    cdef Columns* made = <Columns*>allocate(arena, sizeof(Columns))
    cdef bint consecutive = True
    cdef int widest = 0
    cdef int i
    made.vectors = vectors_in(count)
    made.base = <int*>allocate(arena, made.vectors * sizeof(int))
    made.offsets = <int*>allocate(arena, made.vectors * LANES * sizeof(int))
    for i in range(made.vectors * LANES):
        made.base[i // LANES] = columns[i // LANES * LANES]
        made.offsets[i] = columns[min(i, count - 1)] - made.base[i // LANES]
        widest = max(widest, made.offsets[i])
        consecutive &= i >= count or made.offsets[i] == i % LANES
    made.widest = widest
    made.spread = (
        CONSECUTIVE if consecutive
        else NARROW if widest < LANES
        else WIDE if widest < 2 * LANES
        else SCATTERED
    )
    return made
