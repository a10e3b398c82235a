from core.rows cimport copy_table, input_of, read_rows, stage_after
from core.vector cimport LANES, store


cdef void blur_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef const float* input[3]
    copy_table(read_rows(input_of(rows), y - 1, y + 1) + y - 1, 3, input)
    cdef int width = rows.width
    cdef int x
    for x from 0 <= x < width by LANES:
        store(out + x, blurred_at(input, x))


cdef Rows* blur(Rows* input) noexcept nogil:
    return stage_after(input, blur_row, input.width, input.height, 1)
