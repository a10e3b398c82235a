from core.arena cimport allocate, allocate_zeroed
from core.grid cimport clamp
from core.linear cimport fetch_as_shorts, floats, from_shorts
from core.shorts cimport SHORTS, splat_short, store_shorts, vs
from core.vector cimport LANES, load, splat, store, vf

cdef enum:
    FLOATS_IN_CACHE_LINE = 16
    SHORTS_IN_CACHE_LINE = 32


cdef int pitch_for(int width, int in_cache_line) noexcept nogil:
    # An odd number of cache lines, so that the samples of a column don't compete for one set.
    cdef int lines = (MARGIN + width + OVERRUN) // in_cache_line + 2
    return (lines | 1) * in_cache_line


cdef float* new_row(Arena* arena, int width) noexcept nogil:
    return <float*>allocate(arena, pitch_for(width, FLOATS_IN_CACHE_LINE) * sizeof(float)) + MARGIN


cdef void extend_row(float* row, int width) noexcept nogil:
    cdef vf left = splat(row[0])
    cdef vf right = splat(row[width - 1])
    cdef int i
    for i in range(MARGIN // LANES):
        store(row - MARGIN + i * LANES, left)
    for i in range(OVERRUN // LANES):
        store(row + width + i * LANES, right)


cdef void extend_shorts(short* row, int width) noexcept nogil:
    cdef vs left = splat_short(row[0])
    cdef vs right = splat_short(row[width - 1])
    cdef int i
    for i in range(MARGIN // SHORTS):
        store_shorts(row - MARGIN + i * SHORTS, left)
    for i in range((OVERRUN + SHORTS - 1) // SHORTS):
        store_shorts(row + width + i * SHORTS, right)


cdef void* new_stage(
    Arena* arena, size_t size, Producer produce, int width, int height, int channels
) noexcept nogil:
    cdef Rows* rows = <Rows*>allocate_zeroed(arena, size)
    rows.width = width
    rows.height = height
    rows.channels = channels
    rows.pitch = pitch_for(width, FLOATS_IN_CACHE_LINE)
    rows.repeats_borders = True
    rows.table = <float**>allocate(arena, (height + 2 * MARGIN) * sizeof(float*)) + MARGIN
    rows.produce = produce
    rows.arena = arena
    return rows


cdef Rows* of_shorts(Rows* stage, bint wanted) noexcept nogil:
    if wanted:
        stage.holds_shorts = True
        stage.pitch = pitch_for(stage.width, SHORTS_IN_CACHE_LINE)
    return stage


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
    return <size_t>rows.channels * rows.pitch >> rows.holds_shorts


cdef inline int floats_in_margin(const Rows* rows) noexcept nogil:
    return MARGIN >> rows.holds_shorts


cdef float* free_row(Rows* rows) noexcept nogil:
    cdef int oldest = rows.produced
    cdef Reader* reader = rows.readers
    while reader != NULL:
        oldest = min(oldest, reader.oldest)
        reader = reader.next
    if rows.reused < oldest:
        rows.reused += 1
        return rows.table[rows.reused - 1]
    return <float*>allocate(rows.arena, floats_in_row(rows) * sizeof(float)) + (
        floats_in_margin(rows))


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
                if rows.holds_shorts:
                    extend_shorts(<short*>row + i * rows.pitch, rows.width)
                else:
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
        samples += floats_in_margin(rows)
        while rows.placed < rows.height:
            rows.table[rows.placed] = samples + rows.placed * floats_in_row(rows)
            rows.placed += 1
        while rows.produced < rows.height:
            append(rows)
    return rows


cdef Rows* new_plane(Arena* arena, int width, int height) noexcept nogil:
    return whole(<Rows*>new_stage(arena, sizeof(Rows), NULL, width, height, 1))


cdef void widen_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef const short* row = <const short*>read_row(input_of(rows), y)
    cdef int width = rows.width
    cdef int x
    for x from 0 <= x < width by LANES:
        store(out + x, from_shorts(row + x, floats()))


cdef Rows* in_floats(Rows* rows) noexcept nogil:
    return stage_after(rows, widen_row, rows.width, rows.height, 1) if rows.holds_shorts else rows


cdef void narrow_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef const float* row = read_row(input_of(rows), y)
    cdef int width = rows.width
    cdef int x
    for x from 0 <= x < width by SHORTS:
        store_shorts(<short*>out + x, fetch_as_shorts(row, x, floats()))


cdef Rows* in_shorts(Rows* rows) noexcept nogil:
    if rows.holds_shorts:
        return rows
    return of_shorts(stage_after(rows, narrow_row, rows.width, rows.height, 1), True)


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
    attach(&stage.a, in_floats(a))
    attach(&stage.b, in_floats(b))
    stage.a_weight = a_weight
    stage.b_weight = b_weight
    return &stage.rows
