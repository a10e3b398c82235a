from core.rows cimport Reader, RowTable, attach, new_row, new_stage, read_rows
from core.vector cimport (
    LANES, if_less, load, load_ints, splat, splat_int, store, to_floats, to_ints, vabs, vclamp, vf,
    vi, vmax, vmin, vsqrt,
)
from methods.edge_stats.lookup cimport Pairs, between, fetch_pairs, within

cdef enum:
    REACH = 3  # of the ray, to each side
    SLOPES = 2 * REACH + 1
    # The structure tensor, as the gradient's square and its squared length.
    REAL = 0
    IMAGINARY = 1
    ENERGY = 2

cdef const float LARGEST_MAGNITUDE = 1e5


cdef struct Vector:
    vf x
    vf y


cdef inline Vector gradient_at(const Rows* picture, int x, int y) noexcept nogil:
    return Vector(
        splat(0.5) * (load(picture.table[y] + x + 1) - load(picture.table[y] + x - 1)),
        splat(0.5) * (load(picture.table[y + 1] + x) - load(picture.table[y - 1] + x)),
    )


cdef struct Tensor:
    Rows rows
    const Rows* picture


cdef void tensor_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Vector g
    cdef int x
    for x from 0 <= x < rows.width by LANES:
        g = gradient_at((<Tensor*>rows).picture, x, y)
        store(out + REAL * rows.pitch + x, g.x * g.x - g.y * g.y)
        store(out + IMAGINARY * rows.pitch + x, splat(2) * g.x * g.y)
        store(out + ENERGY * rows.pitch + x, g.x * g.x + g.y * g.y)


cdef struct Finder:
    Rows rows
    const Rows* picture
    Reader tensor
    float* columns[3]  # the tensor, smoothed down its columns
    int[LANES] lanes


cdef inline vf binomial(vf a, vf b, vf c, vf d, vf e) noexcept nogil:
    return splat(0.0625) * (a + e) + splat(0.25) * (b + d) + splat(0.375) * c


cdef void smooth_columns(Finder* stage, int y) noexcept nogil:
    cdef RowTable t = read_rows(&stage.tensor, y - 2, y + 2) + y
    cdef int channel, x, at
    for channel in range(3):
        for x from -LANES <= x < stage.rows.width + 2 * LANES by LANES:
            at = channel * stage.rows.pitch + x
            store(stage.columns[channel] + x, binomial(
                load(t[-2] + at), load(t[-1] + at), load(t[0] + at), load(t[1] + at),
                load(t[2] + at),
            ))


cdef inline vf smoothed(const float* at) noexcept nogil:
    return binomial(load(at - 2), load(at - 1), load(at), load(at + 1), load(at + 2))


cdef inline Vector normal_of(Vector turn) noexcept nogil:
    # Either of the two will do. It shrinks to nothing where it would otherwise spin.
    cdef vf length = vsqrt(turn.x * turn.x + turn.y * turn.y)
    cdef vf scale = splat(0.5) / (length + splat(0.02))
    cdef vf y = vsqrt(vmax(length - turn.x, splat(0)) * scale)
    return Vector(
        vsqrt(vmax(length + turn.x, splat(0)) * scale), if_less(turn.y, splat(0), -y, y))


cdef inline vf floor_of(vf offset) noexcept nogil:
    return to_floats(to_ints(offset + splat(SLOPES))) - splat(SLOPES)


cdef inline void slopes_on_ray(
    const Finder* stage, int x, int y, Vector normal, vf* slopes
) noexcept nogil:
    cdef const Rows* picture = stage.picture
    cdef const float* origin = picture.table[y] + x
    cdef vf last_row = splat(picture.height - 1 - y)
    cdef vi pitch = splat_int(picture.pitch)
    cdef Pairs[SLOPES + 1] upper, lower
    cdef Vector[SLOPES + 1] fractions
    cdef vf t, right, down, column, row, value
    cdef vf last = splat(0)
    cdef vi at
    cdef int i
    for i in range(SLOPES + 1):
        t = splat(i - 0.5 * SLOPES)
        right = t * normal.x
        down = vclamp(t * normal.y, splat(-y), last_row)
        column = floor_of(right)
        row = floor_of(down)
        fractions[i] = Vector(right - column, down - row)
        at = load_ints(stage.lanes) + to_ints(column)
        fetch_pairs(&upper[i], origin, at + to_ints(row) * pitch)
        fetch_pairs(&lower[i], origin, at + to_ints(vmin(row + splat(1), last_row)) * pitch)
    for i in range(SLOPES + 1):
        value = between(
            within(&upper[i], fractions[i].x), within(&lower[i], fractions[i].x), fractions[i].y)
        if i:
            slopes[i - 1] = vabs(value - last)
        last = value


cdef inline void keep_own_ridge(vf* slopes, int side) noexcept nogil:
    # Outwards from slopes[0]. Once the slope has fallen, it may not rise again.
    cdef vf climbing = splat(1)
    cdef vf last, rise
    cdef int t
    for t in range(1, REACH + 1):
        last = slopes[side * (t - 1)]
        rise = slopes[side * t] - last
        climbing *= vclamp(splat(1) + splat(4) * rise / (last + splat(0.5)), splat(0), splat(1))
        slopes[side * t] = last + vmin(rise, climbing * rise)


cdef inline void describe_edges(const Finder* stage, int x, int y, float* out) noexcept nogil:
    cdef int pitch = stage.rows.pitch
    cdef vf energy = smoothed(stage.columns[ENERGY] + x)
    cdef vf scale = splat(1) / (energy + splat(0.01))
    cdef Vector turn = Vector(
        scale * smoothed(stage.columns[REAL] + x), scale * smoothed(stage.columns[IMAGINARY] + x))
    cdef vf[SLOPES] slopes
    slopes_on_ray(stage, x, y, normal_of(turn), slopes)
    keep_own_ridge(slopes + REACH, -1)
    keep_own_ridge(slopes + REACH, 1)

    # The energy speaks for a corner or a dot, which has no normal to look along.
    cdef vf magnitude = splat(0.5) * vsqrt(energy) + splat(0.1)
    cdef vf centre = splat(0)
    cdef vf spread = splat(0)
    cdef int t
    for t in range(-REACH, REACH + 1):
        magnitude += slopes[REACH + t]
        centre += splat(t) * slopes[REACH + t]
        spread += splat(t * t) * slopes[REACH + t]
    scale = splat(1) / magnitude
    centre *= scale
    spread = vmax(spread * scale - centre * centre, splat(0))
    magnitude = vmin(magnitude, splat(LARGEST_MAGNITUDE))
    store(out + DISTANCE * pitch, vabs(centre))
    store(out + MAGNITUDE * pitch, magnitude)
    store(out + SCATTER * pitch, vsqrt(spread + splat(0.01)))
    store(out + TURN_X * pitch, turn.x)
    store(out + TURN_Y * pitch, turn.y)

    cdef Vector g = gradient_at(stage.picture, x, y)
    scale = magnitude / vsqrt(g.x * g.x + g.y * g.y + splat(0.25))
    store(out + RISE_X * pitch, scale * g.x)
    store(out + RISE_Y * pitch, scale * g.y)


cdef void edges_row(Rows* rows, int y, float* out) noexcept nogil:
    cdef Finder* stage = <Finder*>rows
    cdef int x
    smooth_columns(stage, y)
    for x from 0 <= x < rows.width by LANES:
        describe_edges(stage, x, y, out + x)


cdef Rows* find_edges(Rows* picture) noexcept nogil:
    cdef Tensor* tensor = <Tensor*>new_stage(
        picture.arena, sizeof(Tensor), tensor_row, picture.width, picture.height, 3)
    cdef Finder* stage = <Finder*>new_stage(
        picture.arena, sizeof(Finder), edges_row, picture.width, picture.height, EDGE_FEATURES)
    cdef int i
    tensor.picture = stage.picture = picture
    attach(&stage.tensor, &tensor.rows)
    for i in range(3):
        stage.columns[i] = new_row(picture.arena, picture.width)
    for i in range(LANES):
        stage.lanes[i] = i
    return &stage.rows
