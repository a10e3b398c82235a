from core.rows cimport Reader, attach, extend_row, mix, new_stage, read_row, whole
from core.vector cimport LANES, load, splat, store, vf
from methods.edge_stats.field cimport Field, field_around, response_to
from resample.algebra cimport transposed_taps
from resample.partner cimport partner_taps
from resample.polyphase cimport make_resampling, resample, resample_onto
from resample.taps cimport Taps

cdef const double TOLERANCE = 0.005  # the next induction removes what this lets through
cdef const double NEGLIGIBLE = 1e-12


cdef Induction make_constraint(Arena* arena, Resampling* reduction) noexcept nogil:
    cdef Taps* x = partner_taps(arena, reduction.x, transposed_taps(arena, reduction.x), TOLERANCE)
    cdef Taps* y = partner_taps(arena, reduction.y, transposed_taps(arena, reduction.y), TOLERANCE)
    return Induction(reduction, make_resampling(arena, x, y))


cdef Rows* invisible(const Induction* constraint, Rows* change) noexcept nogil:
    # The part of a change that the reduction doesn't see.
    cdef Rows* seen = resample(constraint.reduction, change)
    return resample_onto(constraint.partner, mix(seen, -1, seen, 0), change)


cdef double dot(const float* a, const float* b, int width) noexcept nogil:
    cdef int full = width // LANES * LANES
    cdef vf totals = splat(0)
    cdef float[LANES] lanes
    cdef double total = 0
    cdef int x
    for x from 0 <= x < full by LANES:
        totals += load(a + x) * load(b + x)
    store(lanes, totals)
    for x in range(LANES):
        total += lanes[x]
    for x in range(full, width):
        total += a[x] * b[x]
    return total


cdef void blend_row(
    Rows* plane, int y, float keep, const float* other, float add
) noexcept nogil:
    cdef float* row = plane.table[y]
    cdef int x
    for x from 0 <= x < plane.width by LANES:
        store(row + x, splat(keep) * load(row + x) + splat(add) * load(other + x))
    extend_row(row, plane.width)


cdef struct Preconditioner:
    Rows rows
    const Rows* residual
    const Rows* compliance


cdef void precondition_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef const float* residual = (<Preconditioner*>rows).residual.table[y]
    cdef const float* compliance = (<Preconditioner*>rows).compliance.table[y]
    cdef int x
    for x from 0 <= x < rows.width by LANES:
        store(out + x, load(residual + x) * load(compliance + x))


cdef Rows* preconditioned(const Field* field, const Rows* residual) noexcept nogil:
    cdef Preconditioner* stage = <Preconditioner*>new_stage(
        residual.arena, sizeof(Preconditioner), precondition_row, residual.width, residual.height,
        1,
    )
    stage.residual = residual
    stage.compliance = field.compliance
    return &stage.rows


cdef double product_of(Rows* rows, const Rows* plane) noexcept nogil:
    # The inner product with a whole plane.
    cdef Reader reader
    cdef double total = 0
    cdef int y
    attach(&reader, rows)
    for y in range(plane.height):
        total += dot(read_row(&reader, y), plane.table[y], plane.width)
    rows.readers = reader.next
    return total


cdef void blend(Rows* plane, double keep, Rows* other, double add) noexcept nogil:
    # plane = keep * plane + add * other, where nothing that `other` reads may be `plane`.
    cdef Reader reader
    cdef int y
    attach(&reader, other)
    for y in range(plane.height):
        blend_row(plane, y, <float>keep, read_row(&reader, y), <float>add)
    other.readers = reader.next


cdef void make_likely(Rows* picture, const Induction* constraint, int iterations) noexcept nogil:
    cdef const Field* field = field_around(picture)
    cdef Rows* residual = whole(invisible(constraint, field.force))
    cdef Rows* direction = whole(invisible(constraint, preconditioned(field, residual)))
    cdef double size = product_of(preconditioned(field, residual), residual)
    cdef int used = picture.arena.used
    cdef double last_size, stiffness, step
    cdef int iteration
    for iteration in range(1, iterations + 1):
        # The response is computed twice, to save keeping a plane of it.
        stiffness = product_of(response_to(field, direction), direction)
        if min(size, stiffness) < NEGLIGIBLE:
            break
        # This equals `size` but for the short partner, and unlike it can't overshoot.
        step = product_of(residual, direction) / stiffness
        blend(picture, 1, direction, step)
        if iteration == iterations:
            break
        blend(residual, 1, invisible(constraint, response_to(field, direction)), -step)
        last_size = size
        size = product_of(preconditioned(field, residual), residual)
        blend(
            direction, size / last_size, invisible(constraint, preconditioned(field, residual)), 1)
        picture.arena.used = used
