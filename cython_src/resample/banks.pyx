from libc.math cimport rint

from resample.taps cimport add_tap, new_taps

cdef extern from "banks_table.h":
    const float* BANKS_TABLE

cdef enum Direction:
    REDUCE, ENLARGE


cdef inline int floor_divide(int a, int b) noexcept nogil:
    return a // b - (a % b < 0)


cdef int first_input(int n, Direction direction, int output) noexcept nogil:
    # Of the BANK_TAPS inputs nearest to the output's centre.
    cdef int inputs = n + (direction == REDUCE)
    cdef int outputs = n + (direction == ENLARGE)
    return floor_divide((2 * output + 1) * inputs - outputs, 2 * outputs) + 1 - BANK_TAPS // 2


cdef double weight_between(int n, Direction direction, int coarse, int fine) noexcept nogil:
    cdef int phase = coarse - floor_divide(coarse, n) * n
    cdef int row = 2 * (n * (n - 1) // 2 + phase) + direction
    cdef int tap = fine - first_input(n, REDUCE, coarse)
    return BANKS_TABLE[row * BANK_TAPS + tap] if 0 <= tap < BANK_TAPS else 0


cdef void round_weights(double* weights, int count, int denominator) noexcept nogil:
    # The largest takes up what rounding adds or loses.
    cdef double total = 0
    cdef int largest = 0
    cdef int i
    if denominator == 0:
        return
    for i in range(count):
        weights[i] = rint(weights[i] * denominator) / denominator
        total += weights[i]
        if weights[i] > weights[largest]:
            largest = i
    weights[largest] += 1 - total


cdef Taps* bank_taps(Arena* arena, Bank bank, Grid source, Grid target) noexcept nogil:
    cdef Direction direction = ENLARGE if target.step < source.step else REDUCE
    # Filters span 7 fine samples, so an enlargement meets fewer than BANK_TAPS coarse ones.
    cdef int count = 7 * bank.n // (bank.n + 1) + 1 if direction == ENLARGE else 7
    cdef Taps* taps = new_taps(arena, source, target, count)
    cdef double[BANK_TAPS] weights
    cdef int output, first, i
    for output in range(target.size):
        first = first_input(bank.n, direction, output)
        for i in range(BANK_TAPS):
            if direction == ENLARGE:
                weights[i] = weight_between(bank.n, ENLARGE, first + i, output)
            else:
                weights[i] = weight_between(bank.n, REDUCE, output, first + i)
        round_weights(weights, BANK_TAPS, bank.denominator)
        for i in range(BANK_TAPS):
            add_tap(taps, output, first + i, weights[i])
    return taps


cdef void round_trip_weights(Bank bank, int sample, float* weights) noexcept nogil:
    cdef int first = first_input(bank.n, ENLARGE, sample)
    cdef double[ROUND_TRIP_TAPS] exact
    cdef int i, coarse
    for i in range(ROUND_TRIP_TAPS):
        exact[i] = 0
        for coarse in range(first, first + BANK_TAPS):
            exact[i] += weight_between(bank.n, ENLARGE, coarse, sample) * weight_between(
                bank.n, REDUCE, coarse, sample + i - ROUND_TRIP_REACH)
    round_weights(exact, ROUND_TRIP_TAPS, bank.denominator)
    for i in range(ROUND_TRIP_TAPS):
        weights[i] = <float>exact[i]
