from core.arena cimport allocate, allocate_zeroed
from core.grid cimport clamp
from core.vector cimport LANES, load, splat, store, vf

cdef enum:
    FLOATS_IN_CACHE_LINE = 16


cdef int pitch_for(int width) noexcept nogil:
    # An odd number of cache lines, so that the samples of a column don't compete for one set.
    cdef int lines = (MARGIN + width + OVERRUN) // FLOATS_IN_CACHE_LINE + 2
    return (lines | 1) * FLOATS_IN_CACHE_LINE


cdef float* new_row(Arena* arena, int width) noexcept nogil:
    return <float*>allocate(arena, pitch_for(width) * sizeof(float)) + MARGIN


cdef void extend_row(float* row, int width) noexcept nogil:
    cdef vf left = splat(row[0])
    cdef vf right = splat(row[width - 1])
    cdef int i
    for i in range(MARGIN // LANES):
        store(row - MARGIN + i * LANES, left)
    for i in range(OVERRUN // LANES):
        store(row + width + i * LANES, right)


cdef void* new_stage(
    Arena* arena, size_t size, Producer produce, int width, int height, int channels
) noexcept nogil:
    cdef Rows* rows = <Rows*>allocate_zeroed(arena, size)
    rows.width = width
    rows.height = height
    rows.channels = channels
    rows.pitch = pitch_for(width)
    rows.repeats_borders = True
    rows.table = <float**>allocate(arena, (height + 2 * MARGIN) * sizeof(float*)) + MARGIN
    rows.produce = produce
    rows.arena = arena
    return rows


cdef struct Follower:
    Rows rows
    Reader input


cdef Rows* stage_after(
    Rows* input, Producer produce, int width, int height, int channels
) noexcept nogil:
    cdef Rows* stage = <Rows*>new_stage(
        input.arena, sizeof(Follower), produce, width, height, channels)
    attach(input_of(stage), input)
    return stage


cdef Reader* input_of(Rows* stage) noexcept nogil:
    return &(<Follower*>stage).input


cdef void attach(Reader* reader, Rows* rows) noexcept nogil:
    reader.rows = rows
    reader.oldest = 0
    reader.next = rows.readers
    rows.readers = reader


cdef inline size_t floats_in_row(const Rows* rows) noexcept nogil:
    return <size_t>rows.channels * rows.pitch


cdef float* free_row(Rows* rows) noexcept nogil:
    cdef int oldest = rows.produced
    cdef Reader* reader = rows.readers
    while reader != NULL:
        oldest = min(oldest, reader.oldest)
        reader = reader.next
    if rows.reused < oldest:
        rows.reused += 1
        return rows.table[rows.reused - 1]
    return <float*>allocate(rows.arena, floats_in_row(rows) * sizeof(float)) + MARGIN


cdef float* row_ahead(Rows* rows, int y) noexcept nogil:
    while rows.placed <= y:
        rows.table[rows.placed] = free_row(rows)
        rows.placed += 1
    return rows.table[y]


cdef void append(Rows* rows) noexcept nogil:
    cdef int y = rows.produced
    cdef float* row = row_ahead(rows, y)
    cdef int i
    if rows.produce != NULL:
        rows.produce(rows, y, row)
        if rows.repeats_borders:
            for i in range(rows.channels):
                extend_row(row + i * rows.pitch, rows.width)
    if y == 0:
        for i in range(MARGIN):
            rows.table[-1 - i] = row
    if y == rows.height - 1:
        for i in range(MARGIN):
            rows.table[y + 1 + i] = row
    rows.produced += 1


cdef RowTable read_rows(Reader* reader, int first, int last) noexcept nogil:
    cdef Rows* rows = reader.rows
    reader.oldest = clamp(first, 0, rows.height - 1)
    last = clamp(last, 0, rows.height - 1)
    while rows.produced <= last:
        append(rows)
    return <RowTable>rows.table


cdef Rows* whole(Rows* rows) noexcept nogil:
    cdef float* samples
    if rows.produced < rows.height:
        samples = <float*>allocate(rows.arena, rows.height * floats_in_row(rows) * sizeof(float))
        while rows.placed < rows.height:
            rows.table[rows.placed] = samples + rows.placed * floats_in_row(rows) + MARGIN
            rows.placed += 1
        while rows.produced < rows.height:
            append(rows)
    return rows


cdef Rows* new_plane(Arena* arena, int width, int height) noexcept nogil:
    return whole(<Rows*>new_stage(arena, sizeof(Rows), NULL, width, height, 1))


cdef struct Mix:
    Rows rows
    Reader a
    Reader b
    float a_weight
    float b_weight


cdef void mix_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Mix* stage = <Mix*>rows
    cdef const float* a = read_row(&stage.a, y)
    cdef const float* b = read_row(&stage.b, y)
    cdef vf a_weight = splat(stage.a_weight)
    cdef vf b_weight = splat(stage.b_weight)
    cdef int width = rows.width
    cdef int x
    for x from 0 <= x < width by LANES:
        store(out + x, a_weight * load(a + x) + b_weight * load(b + x))


cdef Rows* mix(Rows* a, float a_weight, Rows* b, float b_weight) noexcept nogil:
    cdef Mix* stage = <Mix*>new_stage(a.arena, sizeof(Mix), mix_row, a.width, a.height, 1)
    attach(&stage.a, a)
    attach(&stage.b, b)
    stage.a_weight = a_weight
    stage.b_weight = b_weight
    return &stage.rows
