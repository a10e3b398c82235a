from libc.math cimport ceilf, fabsf

from core.arena cimport allocate
from core.linear cimport Vector, fetch, floats, fraction_of, lanes_of, plus, put, shorts, weighted
from core.rows cimport Reader, RowTable, attach, new_stage, of_shorts, read_rows, row_ahead
from core.shorts cimport splat_short
from core.vector cimport splat, vf

cdef enum:
    # Neighbouring outputs read nearly the same rows. So several are made at once, a part at a time,
    # while that part of those rows is in the first cache.
    TOGETHER = 4
    PART = 1536  # bytes
    MOST_IN_PASS = 8  # terms, whose weights stay in registers
    # In shorts each product is rounded, and a weight above 1 takes several.
    MOST_TERMS_FOR_SHORTS = 24

cdef struct Term:
    const float* row
    float weight
    int fraction  # the same, for shorts

cdef struct Sum:
    Term* terms  # and then some of no weight, to fill a pass
    int count
    const float* base  # or NULL
    float* out

cdef struct Stage:
    Rows rows
    Reader input
    Reader base
    const Taps* taps
    Sum[TOGETHER] sums


cdef inline int terms_for(float weight, bint holds_shorts) noexcept nogil:
    return <int>ceilf(fabsf(weight)) if holds_shorts and fabsf(weight) > 1 else weight != 0


cdef bint suits_shorts(const Taps* taps) noexcept nogil:
    cdef int row, tap, terms
    for row in range(taps.target.size):
        terms = 0
        for tap in range(taps.count):
            terms += terms_for(taps.weights[<size_t>row * taps.count + tap], True)
        if terms > MOST_TERMS_FOR_SHORTS:
            return False
    return True


cdef void list_terms(const Stage* stage, int y, RowTable inputs, Sum* sum) noexcept nogil:
    cdef const Taps* taps = stage.taps
    cdef const float* weights = taps.weights + <size_t>y * taps.count
    cdef int count = 0
    cdef int tap, pieces
    inputs += taps.first[y]
    for tap in range(taps.count):
        pieces = terms_for(weights[tap], stage.rows.holds_shorts)
        for _ in range(pieces):
            sum.terms[count] = Term(
                inputs[tap], weights[tap] / pieces, fraction_of(weights[tap] / pieces))
            count += 1
    sum.count = max(count, 1)
    for tap in range(count, count + MOST_IN_PASS // 2):
        sum.terms[tap] = Term(inputs[0], 0, 0)


cdef inline void add_terms(
    const Term* terms, int count, const float* base, float* out, Py_ssize_t first, Py_ssize_t end,
    Vector kind,
) noexcept nogil:
    cdef const float* rows[MOST_IN_PASS]
    cdef Vector[MOST_IN_PASS] weights
    cdef Vector total
    cdef Py_ssize_t x
    cdef int i
    for i in range(count):
        rows[i] = terms[i].row
        if Vector is vf:
            weights[i] = splat(terms[i].weight)
        else:
            weights[i] = splat_short(terms[i].fraction)
    for x from first <= x < end by lanes_of(kind):
        total = weighted(fetch(rows[0], x, kind), weights[0])
        for i in range(1, count):
            total = plus(total, weighted(fetch(rows[i], x, kind), weights[i]))
        put(out, x, total if base == NULL else plus(total, fetch(base, x, kind)))


cdef inline void sum_rows(const Sum* sums, int count, int width, Vector kind) noexcept nogil:
    cdef int part = PART // sizeof(Vector) * lanes_of(kind)
    cdef const Sum* sum
    cdef const float* base
    cdef int first, end, row, done
    for first from 0 <= first < width by part:
        end = min(first + part, width)
        for row in range(count):
            sum = sums + row
            for done from 0 <= done < sum.count by MOST_IN_PASS:
                base = <const float*>sum.out if done else sum.base
                if sum.count - done <= 4:
                    add_terms(sum.terms + done, 4, base, sum.out, first, end, kind)
                elif sum.count - done <= 6:
                    add_terms(sum.terms + done, 6, base, sum.out, first, end, kind)
                else:
                    add_terms(sum.terms + done, MOST_IN_PASS, base, sum.out, first, end, kind)


cdef void filter_group(Rows* rows, int y, float* unused) noexcept nogil:
    if y % TOGETHER:
        return
    cdef Stage* stage = <Stage*>rows
    cdef const Taps* taps = stage.taps
    cdef int last = min(y + TOGETHER, rows.height) - 1
    cdef RowTable inputs = read_rows(&stage.input, taps.first[y], taps.first[last] + taps.count - 1)
    cdef RowTable bases = read_rows(&stage.base, y, last) if stage.base.rows != NULL else NULL
    cdef Sum* sum
    cdef int row
    for row in range(y, last + 1):
        sum = &stage.sums[row - y]
        list_terms(stage, row, inputs, sum)
        sum.base = <const float*>bases[row] if bases != NULL else NULL
        sum.out = row_ahead(rows, row)
    if rows.holds_shorts:
        sum_rows(stage.sums, last + 1 - y, rows.width, shorts())
    else:
        sum_rows(stage.sums, last + 1 - y, rows.width, floats())


cdef Rows* filter_columns(const Taps* taps, Rows* input, Rows* base) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        input.arena, sizeof(Stage), filter_group, input.width, taps.target.size, 1)
    cdef int most = max(taps.count, <int>MOST_TERMS_FOR_SHORTS) + MOST_IN_PASS
    for row in range(TOGETHER):
        stage.sums[row].terms = <Term*>allocate(input.arena, most * sizeof(Term))
    attach(&stage.input, input)
    if base != NULL:
        attach(&stage.base, base)
    stage.taps = taps
    return of_shorts(&stage.rows, input.holds_shorts)
