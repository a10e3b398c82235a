from libc.math cimport fabsf
from libc.string cimport memset

from core.arena cimport allocate
from core.linear cimport (
    Vector, fetch, floats, fraction_of, lanes_of, plus, put, shorts, weighted,
)
from core.rows cimport Reader, RowTable, attach, new_stage, of_shorts, read_rows, row_ahead
from core.shorts cimport splat_pair, vs
from core.vector cimport LANES, splat, vf

# Neighbouring outputs read nearly the same rows, so several are made at once, and several vectors
# of each: as many sums as the registers hold.
cdef enum:
    TOGETHER = 4
    MOST_ABREAST = 4
    MOST_TAPS_FOR_SHORTS = 24  # each product is rounded

cdef union Weight:
    float single
    short[2] fractions  # both the same

cdef struct Stage:
    Rows rows
    Reader input
    Reader base
    const Taps* taps
    Weight* weights  # by input row, then output

cdef struct Group:
    RowTable inputs
    int count
    const Weight* weights
    RowTable bases  # or NULL
    # A short's weights must stay below 1, so each sum starts with the whole of its heaviest row.
    const float* heaviest[TOGETHER]
    float* outputs[TOGETHER]


cdef inline int heaviest_tap(const float* weights, int count) noexcept nogil:
    cdef int heaviest = 0
    cdef int tap
    for tap in range(count):
        if weights[tap] > weights[heaviest]:
            heaviest = tap
    return heaviest


cdef bint suits_shorts(const Taps* taps) noexcept nogil:
    cdef const float* weights
    cdef int row, tap, heaviest
    for row in range(taps.target.size):
        weights = taps.weights + <size_t>row * taps.count
        heaviest = heaviest_tap(weights, taps.count)
        for tap in range(taps.count):
            if fabsf(weights[tap] - (tap == heaviest)) >= 1:
                return False
    return taps.count <= MOST_TAPS_FOR_SHORTS


cdef inline int last_of_group(const Taps* taps, int y) noexcept nogil:
    return min(y + TOGETHER, taps.target.size) - 1


cdef inline int rows_for_group(const Taps* taps, int y) noexcept nogil:
    return taps.first[last_of_group(taps, y)] - taps.first[y] + taps.count


cdef inline Vector splat_weight(const Weight* weight, Vector kind) noexcept nogil:
    if Vector is vf:
        return splat(weight.single)
    else:
        return splat_pair(weight.fractions)


cdef inline void sum_rows(Group group, bint onto, int width, Vector kind) noexcept nogil:
    cdef int lanes = lanes_of(kind)
    cdef int abreast = MOST_ABREAST if LANES == 16 and Vector is vf else MOST_ABREAST // 2
    cdef Vector[TOGETHER][MOST_ABREAST] totals
    cdef Vector[MOST_ABREAST] samples
    cdef Vector weight
    cdef int x, tap, row, i
    for x from 0 <= x < width by abreast * lanes:
        for row in range(TOGETHER):
            for i in range(abreast):
                totals[row][i] = fetch(group.bases[row], x + i * lanes, kind) if onto else kind
                if Vector is vs:
                    samples[i] = fetch(group.heaviest[row], x + i * lanes, kind)
                    totals[row][i] = plus(totals[row][i], samples[i]) if onto else samples[i]
        for tap in range(group.count):
            for i in range(abreast):
                samples[i] = fetch(group.inputs[tap], x + i * lanes, kind)
            for row in range(TOGETHER):
                weight = splat_weight(group.weights + tap * TOGETHER + row, kind)
                for i in range(abreast):
                    totals[row][i] = plus(totals[row][i], weighted(samples[i], weight))
        # Downwards would let the stand-ins for rows past the end overwrite the last one.
        for row in range(TOGETHER - 1, -1, -1):
            for i in range(abreast):
                put(group.outputs[row], x + i * lanes, totals[row][i])


cdef void weigh_row(Stage* stage, int y, int row, Group* group) noexcept nogil:
    cdef const Taps* taps = stage.taps
    cdef const float* given = taps.weights + <size_t>(y + row) * taps.count
    cdef int skipped = taps.first[y + row] - taps.first[y]
    cdef int heaviest = heaviest_tap(given, taps.count) if stage.rows.holds_shorts else 0
    cdef Weight* weight
    cdef int tap
    group.heaviest[row] = group.inputs[skipped + heaviest]
    for tap in range(taps.count):
        weight = stage.weights + (skipped + tap) * TOGETHER + row
        if stage.rows.holds_shorts:
            weight.fractions[0] = weight.fractions[1] = fraction_of(given[tap] - (tap == heaviest))
        else:
            weight.single = given[tap]


cdef void filter_group(Rows* rows, int y, float* unused) noexcept nogil:
    if y % TOGETHER:
        return
    cdef Stage* stage = <Stage*>rows
    cdef int first = stage.taps.first[y]
    cdef int last = last_of_group(stage.taps, y)
    cdef Group group
    cdef int row
    group.count = rows_for_group(stage.taps, y)
    group.inputs = read_rows(&stage.input, first, first + group.count - 1) + first
    group.weights = stage.weights
    group.bases = NULL if stage.base.rows == NULL else read_rows(&stage.base, y, last) + y
    memset(stage.weights, 0, sizeof(Weight) * group.count * TOGETHER)
    for row in range(TOGETHER):
        group.outputs[row] = row_ahead(rows, min(y + row, last))
        group.heaviest[row] = group.inputs[0]
        if y + row <= last:
            weigh_row(stage, y, row, &group)
    if rows.holds_shorts and group.bases == NULL:
        sum_rows(group, False, rows.width, shorts())
    elif rows.holds_shorts:
        sum_rows(group, True, rows.width, shorts())
    elif group.bases == NULL:
        sum_rows(group, False, rows.width, floats())
    else:
        sum_rows(group, True, rows.width, floats())


cdef Rows* filter_columns(const Taps* taps, Rows* input, Rows* base) noexcept nogil:
    cdef Stage* stage = <Stage*>new_stage(
        input.arena, sizeof(Stage), filter_group, input.width, taps.target.size, 1)
    cdef int most = 0
    cdef int y
    for y from 0 <= y < taps.target.size by TOGETHER:
        most = max(most, rows_for_group(taps, y))
    stage.weights = <Weight*>allocate(input.arena, sizeof(Weight) * most * TOGETHER)
    attach(&stage.input, input)
    if base != NULL:
        attach(&stage.base, base)
    stage.taps = taps
    return of_shorts(&stage.rows, input.holds_shorts)
