/* A 3 x 3 layer and its gradients for one picture, by F(4 x 4, 3 x 3) of Lavin and Gray, "Fast
 * Algorithms for Convolutional Neural Networks". winograd.py builds it for each INPUTS and OUTPUTS,
 * which are multiples of 8. Pictures are by row, column and channel, and are not padded. */
#include <string.h>

typedef float v8 __attribute__((vector_size(32), aligned(4)));
typedef int i8 __attribute__((vector_size(32)));
#define INLINE static inline __attribute__((always_inline))
#define EACH(i, count) _Pragma("GCC unroll 8") for (int i = 0; i < (count); i++)
#define FOR(i, count) for (int i = 0; i < (count); i++)

enum { IN = INPUTS / 8, OUT = OUTPUTS / 8, TERMS = 36, TILES = 16 /* at a time */ };

/* By term. The odd spacing keeps the terms of one tile out of each other's cache sets. */
static v8 samples[TERMS][TILES * IN + 2], products[TERMS][TILES * OUT + 2];
static v8 weights[TERMS][INPUTS * OUT + 2], turned[TERMS][OUTPUTS * IN + 2];

/* The three transforms along one axis, each followed by its transpose. All work in place. */
#define AT(i) d[(i) * step]
INLINE void spread(v8 *d, int step) {
    v8 a = AT(4) - 4 * AT(2), b = AT(3) - 4 * AT(1), c = AT(4) - AT(2), e = AT(3) - AT(1);
    AT(0) = 4 * (AT(0) - AT(2)) + c, AT(5) = AT(5) - AT(3) - 4 * e;
    AT(1) = a + b, AT(2) = a - b, AT(3) = c + 2 * e, AT(4) = c - 2 * e;
}
INLINE void spread_back(v8 *d, int step) {
    v8 a = AT(1) + AT(2), b = AT(1) - AT(2), c = AT(3) + AT(4), e = AT(3) - AT(4);
    AT(1) = 4 * (AT(5) - b) - 2 * e, AT(2) = -5 * AT(0) - 4 * a - c;
    AT(3) = b + 2 * e - 5 * AT(5), AT(4) = AT(0) + a + c, AT(0) *= 4;
}
INLINE void gather(v8 *d, int step) {
    v8 a = AT(1) + AT(2), b = AT(1) - AT(2), c = AT(3) + AT(4), e = AT(3) - AT(4);
    AT(0) += a + c, AT(1) = b + 2 * e, AT(2) = a + 4 * c, AT(3) = b + 8 * e + AT(5);
}
INLINE void gather_back(v8 *d, int step) {
    v8 a = AT(0) + AT(2), b = AT(1) + AT(3), c = AT(0) + 4 * AT(2), e = AT(1) + 4 * AT(3);
    AT(5) = AT(3), AT(1) = a + b, AT(2) = a - b, AT(3) = c + 2 * e, AT(4) = c - 2 * e;
}
INLINE void widen(v8 *d, int step) {
    v8 a = (AT(0) + AT(2)) * (-1.f / 6), b = AT(1) * (1.f / 6), c = (AT(0) / 4 + AT(2)) * (1.f / 6);
    AT(5) = AT(2), AT(0) /= 4, AT(1) = a - b, AT(2) = a + b, AT(3) = c + b / 2, AT(4) = c - b / 2;
}
INLINE void widen_back(v8 *d, int step) {
    v8 a = (AT(1) + AT(2)) * (1.f / 6), c = (AT(3) + AT(4)) * (1.f / 6);
    AT(1) = (AT(2) - AT(1) + (AT(3) - AT(4)) / 2) * (1.f / 6);
    AT(0) = (AT(0) + c) / 4 - a, AT(2) = c - a + AT(5);
}
/* On a square of `from` samples a side, which becomes one of `to`. */
#define BOTH_WAYS(transform, tile, from, to) \
    { EACH(u, from) transform(tile + u, 6); EACH(v, to) transform(tile + 6 * v, 1); }

/* out = a b, or out += a b. A row of `b` and of `out` has `columns` vectors. */
INLINE void multiply(
    v8 *out, int adds, int rows, int columns, int depth, const float *a, int down, int along,
    const v8 *b
) {
    int wide = columns % 3 == 0 ? 3 : 2 - columns % 2, high = wide == 1 ? 8 : 4;
    for (int row = 0; row < rows; row += high)
        for (int column = 0; column < columns; column += wide) {
            v8 sums[8][3], *to = out + row * columns + column;
            EACH(i, high) EACH(j, wide) sums[i][j] = adds ? to[i * columns + j] : (v8){0};
            _Pragma("GCC unroll 2") FOR(k, depth) EACH(i, high) EACH(j, wide)
                sums[i][j] += a[(row + i) * down + k * along] * b[k * columns + column + j];
            EACH(i, high) EACH(j, wide) to[i * columns + j] = sums[i][j];
        }
}

INLINE v8 rectified(v8 value, v8 sign, float leak) {
    i8 positive = sign > 0;
    return (v8)((positive & (i8)value) | (~positive & (i8)(value * leak)));
}

static void load_weights(const v8 *filters) {
    FOR(i, INPUTS * OUT) {
        v8 tile[TERMS];
        EACH(v, 3) EACH(u, 3) tile[6 * v + u] = filters[(i / OUT * 9 + 3 * v + u) * OUT + i % OUT];
        BOTH_WAYS(widen, tile, 3, 6)
        FOR(term, TERMS) weights[term][i] = tile[term];
    }
}

/* Runs a statement for each tile of a batch, and each vector of its channels. */
#define EACH_TILE(vectors) \
    for (int n = 0, y, x; y = (first + n) / across * 4, x = (first + n) % across * 4, n < TILES; n++) \
        FOR(c, vectors)
#define EACH_BATCH \
    for (int across = (side + 1) / 4, first = 0; first < across * across; first += TILES)
/* Runs a statement for each sample of a tile that lies in a picture of this side. */
#define EACH_SAMPLE(size, limit) EACH(v, size) EACH(u, size) if (y + v < (limit) && x + u < (limit))
#define SAMPLE(picture, limit, vectors) picture[((y + v) * (limit) + x + u) * vectors + c]

static void load_samples(const v8 *input, int side, int across, int first) {
    EACH_TILE(IN) {
        v8 tile[TERMS];
        EACH(v, 6) EACH(u, 6)
            tile[6 * v + u] = y + v < side && x + u < side ? SAMPLE(input, side, IN) : (v8){0};
        BOTH_WAYS(spread, tile, 6, 6)
        EACH(v, 6) EACH(u, 6) samples[6 * v + u][n * IN + c] = tile[6 * v + u];
    }
}

void forward(int side, float leak, const v8 *input, const v8 *filters, const v8 *bias, v8 *output) {
    load_weights(filters);
    EACH_BATCH {
        load_samples(input, side, across, first);
        FOR(t, TERMS)
            multiply(products[t], 0, TILES, OUT, INPUTS, (float *)samples[t], INPUTS, 1, weights[t]);
        EACH_TILE(OUT) {
            v8 tile[TERMS];
            EACH(v, 6) EACH(u, 6) tile[6 * v + u] = products[6 * v + u][n * OUT + c];
            tile[7] += bias[c];
            BOTH_WAYS(gather, tile, 6, 4)
            EACH_SAMPLE(4, side - 2)
                SAMPLE(output, side - 2, OUT) = rectified(tile[6 * v + u], tile[6 * v + u], leak);
        }
    }
}

/* `to_output` is the gradient with respect to the output, and so on. `to_input` may be NULL. */
void backward(
    int side, float leak, const v8 *input, const v8 *filters, const v8 *output,
    const v8 *to_output, v8 *to_input, v8 *to_filters, v8 *to_bias
) {
    if (to_input) {
        load_weights(filters);
        FOR(t, TERMS) FOR(k, OUTPUTS) FOR(i, INPUTS)
            ((float *)turned[t])[k * INPUTS + i] = ((float *)weights[t])[i * OUTPUTS + k];
        memset(to_input, 0, sizeof(v8) * side * side * IN);
    }
    memset(weights, 0, sizeof weights); /* now their gradient */
    memset(to_bias, 0, sizeof(v8) * OUT);
    EACH_BATCH {
        load_samples(input, side, across, first);
        EACH_TILE(OUT) {
            v8 tile[TERMS];
            EACH(v, 4) EACH(u, 4) tile[6 * v + u] = (v8){0};
            EACH_SAMPLE(4, side - 2) tile[6 * v + u] =
                rectified(SAMPLE(to_output, side - 2, OUT), SAMPLE(output, side - 2, OUT), leak);
            BOTH_WAYS(gather_back, tile, 4, 6)
            to_bias[c] += tile[7];
            EACH(v, 6) EACH(u, 6) products[6 * v + u][n * OUT + c] = tile[6 * v + u];
        }
        FOR(t, TERMS) {
            multiply(weights[t], 1, INPUTS, OUT, TILES, (float *)samples[t], 1, INPUTS, products[t]);
            if (to_input) multiply(
                samples[t], 0, TILES, IN, OUTPUTS, (float *)products[t], OUTPUTS, 1, turned[t]);
        }
        if (to_input) EACH_TILE(IN) {
            v8 tile[TERMS];
            EACH(v, 6) EACH(u, 6) tile[6 * v + u] = samples[6 * v + u][n * IN + c];
            BOTH_WAYS(spread_back, tile, 6, 6)
            EACH_SAMPLE(6, side) SAMPLE(to_input, side, IN) += tile[6 * v + u];
        }
    }
    FOR(i, INPUTS * OUT) {
        v8 tile[TERMS];
        FOR(term, TERMS) tile[term] = weights[term][i];
        BOTH_WAYS(widen_back, tile, 6, 3)
        EACH(v, 3) EACH(u, 3) to_filters[(i / OUT * 9 + 3 * v + u) * OUT + i % OUT] = tile[6 * v + u];
    }
}
