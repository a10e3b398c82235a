from core.arena cimport allocate
from core.shuffles cimport ORDER_FIRST, ORDER_STEP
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


cdef ShortColumns* make_short_columns(Arena* arena, const int* columns, int count) noexcept nogil:
    cdef ShortColumns* made = <ShortColumns*>allocate(arena, sizeof(ShortColumns))
    cdef int i, offset
    made.vectors = (count + SHORTS - 1) // SHORTS
    made.room = PICK_RUN
    made.starts = <int*>allocate(arena, made.vectors * (SHORTS // PICK_RUN) * sizeof(int))
    made.orders = <short*>allocate(arena, made.vectors * SHORTS * sizeof(short))
    for i in range(made.vectors * SHORTS):
        if i % PICK_RUN == 0:
            made.starts[i // PICK_RUN] = columns[min(i, count - 1)]
        offset = columns[min(i, count - 1)] - made.starts[i // PICK_RUN]
        made.room = min(made.room, PICK_RUN - 1 - offset)
        made.orders[i] = ORDER_FIRST + offset % PICK_RUN * ORDER_STEP
    return made
