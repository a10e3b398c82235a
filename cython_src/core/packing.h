/* Stores some lanes of a vector side by side, and puts them back. packing.pxd documents it. */
#ifndef VSUPSCALE_PACKING_H
#define VSUPSCALE_PACKING_H

#include "core/shorts.h"

#if LANES == 16
/* Lanes go in pairs: not every CPU with AVX-512 can compress anything smaller. */
#define ITSELF(i) i
typedef struct { Native from; __mmask16 used; } Packing;
INLINE unsigned lanes_in_use(vs v) { return _mm512_test_epi32_mask((Native)v, (Native)v); }
INLINE int count_of(unsigned lanes) { return 2 * __builtin_popcount(lanes); }
INLINE Packing packing_for(unsigned lanes) {
    return (Packing){_mm512_maskz_compress_epi32(lanes, (Native)(vi){EACH_LANE(ITSELF)}), lanes};
}
INLINE Packing unpacking_for(unsigned lanes) {
    return (Packing){_mm512_maskz_expand_epi32(lanes, (Native)(vi){EACH_LANE(ITSELF)}), lanes};
}
INLINE void pack(int16_t *p, vs v, Packing how) {
    store_shorts(p, (vs)_mm512_permutexvar_epi32(how.from, (Native)v));
}
INLINE vs unpack(const int16_t *p, Packing how) {
    return (vs)_mm512_maskz_permutexvar_epi32(how.used, how.from, (Native)load_shorts(p));
}

#elif LANES == 8 || defined(NEON)
/* For each choice of eight lanes, a table has a byte for each lane: where its first byte comes
 * from. A byte with its top bit set looks up zero. */
#define RANK(m, i) __builtin_popcount((m) & ((1 << i) - 1))
#define PACKS(m, i) ((uint64_t)((m) >> i & 1) * 2 * i << 8 * RANK(m, i))
#define UNPACKS(m, i) ((uint64_t)((m) >> i & 1 ? 2 * RANK(m, i) : 0x80) << 8 * i)
#define ENTRY(f, m) f(m, 0) | f(m, 1) | f(m, 2) | f(m, 3) | f(m, 4) | f(m, 5) | f(m, 6) | f(m, 7)
#define ENTRIES_4(f, m) ENTRY(f, m), ENTRY(f, m + 1), ENTRY(f, m + 2), ENTRY(f, m + 3)
#define ENTRIES_16(f, m) \
    ENTRIES_4(f, m), ENTRIES_4(f, m + 4), ENTRIES_4(f, m + 8), ENTRIES_4(f, m + 12)
#define ENTRIES_64(f, m) \
    ENTRIES_16(f, m), ENTRIES_16(f, m + 16), ENTRIES_16(f, m + 32), ENTRIES_16(f, m + 48)
#define ENTRIES(f) {ENTRIES_64(f, 0), ENTRIES_64(f, 64), ENTRIES_64(f, 128), ENTRIES_64(f, 192)}
static const uint64_t PACKING[] = ENTRIES(PACKS), UNPACKING[] = ENTRIES(UNPACKS);

INLINE int count_of(unsigned lanes) { return __builtin_popcount(lanes); }
#ifdef NEON
typedef struct { uint8x16_t from; } Packing;
INLINE unsigned lanes_in_use(vs v) {
    return vaddvq_s16((int16x8_t)((v > 0) & (vs){1, 2, 4, 8, 16, 32, 64, 128}));
}
INLINE Packing packing_by(const uint64_t *table, unsigned lanes) {
    uint8x16_t first = (uint8x16_t)vdupq_n_u64(table[lanes]);
    return (Packing){vzip1q_u8(first, first + 1)};
}
INLINE void pack(int16_t *p, vs v, Packing how) {
    store_shorts(p, (vs)vqtbl1q_u8((uint8x16_t)v, how.from));
}
INLINE vs unpack(const int16_t *p, Packing how) {
    return (vs)vqtbl1q_u8((uint8x16_t)load_shorts(p), how.from);
}
#else
typedef struct { Native from; ptrdiff_t second; } Packing; /* each half is packed alone */
INLINE unsigned lanes_in_use(vs v) {
    return _mm256_movemask_epi8(BOTH(packs_epi16, v > 0, splat_short(0)));
}
INLINE Packing packing_by(const uint64_t *table, unsigned lanes) {
    Native first = _mm256_blend_epi32(
        _mm256_set1_epi64x(table[lanes & 0xff]), _mm256_set1_epi64x(table[lanes >> 16]), 0xf0);
    return (Packing){BOTH(unpacklo_epi8, first, (vb)first + 1), count_of(lanes & 0xff)};
}
INLINE void pack(int16_t *p, vs v, Packing how) {
    Native halves = BOTH(shuffle_epi8, v, how.from);
    __m128i second = _mm256_extracti128_si256(halves, 1);
    __asm__("" : "+x"(second)); /* extracting straight to memory is slow on AMD's CPUs */
    _mm_storeu_si128((void *)p, _mm256_castsi256_si128(halves));
    _mm_storeu_si128((void *)(p + how.second), second);
}
INLINE vs unpack(const int16_t *p, Packing how) {
    Native halves = _mm256_loadu2_m128i((const void *)(p + how.second), (const void *)p);
    return (vs)BOTH(shuffle_epi8, halves, how.from);
}
#endif
INLINE Packing packing_for(unsigned lanes) { return packing_by(PACKING, lanes); }
INLINE Packing unpacking_for(unsigned lanes) { return packing_by(UNPACKING, lanes); }

#else
/* With no way to look lanes up, a vector is taken whole or not at all. */
typedef struct { vs used; } Packing;
INLINE unsigned lanes_in_use(vs v) {
    uint64_t halves[2];
    memcpy(halves, &v, sizeof v);
    return (halves[0] | halves[1]) != 0;
}
INLINE int count_of(unsigned lanes) { return lanes * SHORTS; }
INLINE Packing packing_for(unsigned lanes) { return (Packing){splat_short(lanes ? -1 : 0)}; }
INLINE Packing unpacking_for(unsigned lanes) { return packing_for(lanes); }
INLINE void pack(int16_t *p, vs v, Packing how) { (void)how; store_shorts(p, v); }
INLINE vs unpack(const int16_t *p, Packing how) { return load_shorts(p) & how.used; }
#endif

#endif
