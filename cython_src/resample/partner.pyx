from libc.math cimport fabs
from libc.string cimport memset

from core.arena cimport allocate, allocate_zeroed
from core.grid cimport ratio_of
from resample.taps cimport add_tap, new_taps

cdef enum:
    REACH = 24  # samples to each side at which the inverse must have died away
    SPAN = 2 * REACH + 1

cdef const double EXACT_FROM_RATIO = 1.2
cdef const double DAMPING_AT_RATIO_1 = 0.1
cdef const double NEGLIGIBLE = 2e-5
cdef const double LARGEST_GAIN = 64.0


cdef struct Band:
    # A square matrix that is zero further than `reach` from its diagonal.
    int size
    int reach
    double* values


cdef Band new_band(Arena* arena, int size, int reach) noexcept nogil:
    cdef Band band
    band.size = size
    band.reach = reach
    band.values = <double*>allocate_zeroed(arena, sizeof(double) * size * (2 * reach + 1))
    return band


cdef inline double* row_of(Band band, int row) noexcept nogil:
    # To be indexed by the matrix's own columns.
    return band.values + <size_t>row * 2 * band.reach + band.reach


cdef Band transposed_product(
    Arena* arena, const Taps* reduction, const Taps* enlargement, double damping
) noexcept nogil:
    # (R U + damping I) / (1 + damping), which keeps a constant as R U does.
    cdef int size = reduction.target.size
    cdef int reach = 0
    cdef int row, tap, fine, column
    cdef double weight
    for row in range(size):
        fine = reduction.first[row]
        reach = max(
            reach,
            row - enlargement.first[fine],
            enlargement.first[fine + reduction.count - 1] + enlargement.count - 1 - row,
        )
    cdef Band product = new_band(arena, size, reach)
    for row in range(size):
        row_of(product, row)[row] += damping / (1 + damping)
        for tap in range(reduction.count):
            fine = reduction.first[row] + tap
            weight = reduction.weights[<size_t>row * reduction.count + tap] / (1 + damping)
            for column in range(enlargement.count):
                row_of(product, enlargement.first[fine] + column)[row] += (
                    weight * enlargement.weights[<size_t>fine * enlargement.count + column])
    return product


cdef void factorise(Band matrix) noexcept nogil:
    # LU in place. The matrix is close to positive definite, so it needs no pivoting.
    cdef int pivot, row, column, end
    cdef double factor
    for pivot in range(matrix.size):
        end = min(matrix.size, pivot + matrix.reach + 1)
        for row in range(pivot + 1, end):
            factor = row_of(matrix, row)[pivot] / row_of(matrix, pivot)[pivot]
            row_of(matrix, row)[pivot] = factor
            for column in range(pivot + 1, end):
                row_of(matrix, row)[column] -= factor * row_of(matrix, pivot)[column]


cdef bint solve_for_unit(Band factors, int unit, double* solution) noexcept nogil:
    # Within REACH of the unit only. Returns whether that holds the whole of a modest solution.
    cdef int start = max(0, unit - REACH)
    cdef int end = min(factors.size, unit + REACH + 1)
    cdef double gain = 0
    cdef double value
    cdef const double* coefficients
    cdef int row, column
    for row in range(unit, end):
        coefficients = row_of(factors, row)
        value = row == unit
        for column in range(max(unit, row - factors.reach), row):
            value -= coefficients[column] * solution[column]
        solution[row] = value
    for row in range(end - 1, start - 1, -1):
        coefficients = row_of(factors, row)
        value = solution[row]
        for column in range(min(end - 1, row + factors.reach), row, -1):
            value -= coefficients[column] * solution[column]
        solution[row] = value * (1 / coefficients[row])
        gain += fabs(solution[row])
    return (
        gain < LARGEST_GAIN
        and (start == 0 or fabs(solution[start]) < NEGLIGIBLE)
        and (end == factors.size or fabs(solution[end - 1]) < NEGLIGIBLE)
    )


cdef Band damped_inverse(
    Arena* arena, const Taps* reduction, const Taps* enlargement
) noexcept nogil:
    cdef double ratio = ratio_of(reduction.target, reduction.source)
    cdef double damping = (
        DAMPING_AT_RATIO_1 * max(0.0, EXACT_FROM_RATIO - ratio - 1e-9) / (EXACT_FROM_RATIO - 1))
    cdef int used = arena.used
    cdef Band factors, inverse
    cdef int row
    # This ends: with enough damping the matrix is the identity.
    while True:
        arena.used = used
        factors = transposed_product(arena, reduction, enlargement, damping)
        factorise(factors)
        inverse = new_band(arena, factors.size, REACH)
        for row in range(factors.size):
            if not solve_for_unit(factors, row, row_of(inverse, row)):
                break
        else:
            return inverse
        damping = 2 * damping + 0.01


cdef int long_row(
    const Taps* enlargement, Band inverse, int output, double* weights
) noexcept nogil:
    # One row of U times the inverse. Returns the input that weights[0] belongs to.
    cdef int start = enlargement.first[output] - REACH
    cdef const double* inverse_row
    cdef double weight
    cdef int tap, i
    memset(weights, 0, (SPAN + enlargement.count) * sizeof(double))
    for tap in range(enlargement.count):
        weight = enlargement.weights[<size_t>output * enlargement.count + tap]
        inverse_row = inverse.values + <size_t>(enlargement.first[output] + tap) * SPAN
        for i in range(SPAN):
            weights[tap + i] += weight * inverse_row[i]
    return start


cdef bint fill_short_rows(
    Taps* partner, const Taps* enlargement, Band inverse, double tolerance, double* weights
) noexcept nogil:
    # Returns False as soon as a row loses too much.
    cdef int output, start, i
    cdef double lost, lost_size
    for output in range(partner.target.size):
        start = long_row(enlargement, inverse, output, weights)
        lost = lost_size = 0
        for i in range(SPAN + enlargement.count):
            if 0 <= start + i - partner.first[output] < partner.count:
                add_tap(partner, output, start + i, weights[i])
            else:
                lost += weights[i]
                lost_size += fabs(weights[i])
        if lost_size > tolerance:
            return False
        # Spread out, what was lost keeps a constant as it was and adds no ripple of its own.
        for i in range(partner.count):
            add_tap(partner, output, partner.first[output] + i, lost / partner.count)
    return True


cdef Taps* partner_taps(
    Arena* arena, const Taps* reduction, const Taps* enlargement, double tolerance
) noexcept nogil:
    cdef Band inverse = damped_inverse(arena.workspace, reduction, enlargement)
    cdef double* weights = <double*>allocate(
        arena.workspace, (SPAN + enlargement.count) * sizeof(double))
    cdef int used = arena.used
    cdef int count = enlargement.count
    cdef Taps* partner
    # This ends: with a tap for every input nothing is lost.
    while True:
        arena.used = used
        partner = new_taps(arena, enlargement.source, enlargement.target, count)
        if fill_short_rows(partner, enlargement, inverse, tolerance, weights):
            return partner
        count += 2
