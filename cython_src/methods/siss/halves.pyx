from libc.string cimport memcpy

from core.rows cimport Producer, Reader, RowTable, attach, new_stage, read_rows
from core.vector cimport LANES, load, splat, store, vabs, vf, zip_low

cdef enum:
    REACH = 3

cdef const float FAINT_EDGE = 100  # squared differences that sum to less show no clear direction


cdef struct Stage:
    Rows rows
    Reader input


cdef inline vf estimate(RowTable rows, int x, int across, int down) noexcept nogil:
    cdef vf near = load(rows[down] + x + across) + load(rows[-down] + x - across)
    cdef vf far = load(rows[3 * down] + x + 3 * across) + load(rows[-3 * down] + x - 3 * across)
    return splat(9.0 / 16) * near - splat(1.0 / 16) * far


cdef inline vf variation(RowTable rows, int x, int across, int down) noexcept nogil:
    # Along the direction, through the sample and to each side of it.
    cdef vf total = splat(0)
    cdef vf step
    cdef int side, u, v
    for side in range(-2, 3, 2):
        u = x + side * down
        v = -side * across
        step = load(rows[v + down] + u + across) - load(rows[v - down] + u - across)
        total += step * step
    return total


cdef inline void guide(
    RowTable rows, int width, int across, int down, int parity, float* out
) noexcept nogil:
    # Chooses between a direction and the one at right angles to it, in columns of one parity.
    cdef vf chosen = zip_low(splat(1 - parity), splat(parity))
    cdef vf along, athwart, lead, plain, guided
    cdef int x
    for x from 0 <= x < width by LANES:
        along = variation(rows, x, across, down)
        athwart = variation(rows, x, -down, across)
        lead = (athwart - along) / (athwart + along + splat(FAINT_EDGE))
        plain = load(rows[0] + x)
        guided = (
            (splat(1) + lead) * estimate(rows, x, across, down)
            + (splat(1) - lead) * estimate(rows, x, -down, across)) * splat(0.5)
        store(out + x, plain + chosen * vabs(lead) * (guided - plain))


cdef inline RowTable rows_around(Rows* rows, int y) noexcept nogil:
    return read_rows(&(<Stage*>rows).input, y - REACH, y + REACH) + y


cdef void diagonal_row(Rows* rows, int y, float* out) noexcept nogil:
    # The samples in the middle of four of the source's.
    if y % 2:
        memcpy(out, rows_around(rows, y)[0], rows.width * sizeof(float))
    else:
        guide(rows_around(rows, y), rows.width, 1, 1, 0, out)


cdef void upright_row(Rows* rows, int y, float* out) noexcept nogil:
    # Those between two of the source's, and between two of the former.
    guide(rows_around(rows, y), rows.width, 1, 0, 1 - y % 2, out)


cdef Rows* guided_pass(Rows* input, Producer produce) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        input.arena, sizeof(Stage), produce, input.width, input.height, 1)
    attach(&stage.input, input)
    return &stage.rows


cdef Rows* guided_by_edges(Rows* halves) noexcept nogil:
    return guided_pass(guided_pass(halves, diagonal_row), upright_row)
