/* Moves 16-bit integers between lanes. shuffles.pxd documents it. */
#ifndef VSUPSCALE_SHUFFLES_H
#define VSUPSCALE_SHUFFLES_H

#include "core/shorts.h"

#ifdef X86
INLINE vs low_pairs(vs a, vs b) { return (vs)BOTH(unpacklo_epi16, a, b); }
INLINE vs high_pairs(vs a, vs b) { return (vs)BOTH(unpackhi_epi16, a, b); }
INLINE vs rejoined(vi low, vi high) { return (vs)BOTH(packs_epi32, low, high); }
#else
INLINE vs low_pairs(vs a, vs b) { return zip_low_shorts(a, b); }
INLINE vs high_pairs(vs a, vs b) { return zip_high_shorts(a, b); }
INLINE vs rejoined(vi low, vi high) { return narrowed(low, high); }
#endif

INLINE vs shorts_less(vs a, vs b) { return a < b; }

typedef uint16_t v8 __attribute__((vector_size(16)));
INLINE v8 load_eight(const void *p) { v8 v; memcpy(&v, p, sizeof v); return v; }
INLINE void store_eight(void *p, v8 v) { memcpy(p, &v, sizeof v); }
#ifdef __clang__
INLINE v8 eight_on(v8 v) { return __builtin_shufflevector(v, (v8){0}, 1, 2, 3, 4, 5, 6, 7, 8); }
#else
INLINE v8 eight_on(v8 v) { return __builtin_shuffle(v, (v8){0}, (v8){1, 2, 3, 4, 5, 6, 7, 8}); }
#endif

#if LANES == 16
/* Each load of so long a vector would straddle two cache lines. */
INLINE void load_six_runs(const int16_t *p, vs *runs) {
    Native here = (Native)(runs[0] = load_shorts(p)), next = (Native)load_shorts(p + 8);
#define RUN(i) runs[i] = (vs)_mm512_alignr_epi8(next, here, 2 * i)
    RUN(1), RUN(2), RUN(3), RUN(4), RUN(5);
#undef RUN
}
#else
INLINE void load_six_runs(const int16_t *p, vs *runs) {
    for (int i = 0; i < 6; i++) runs[i] = load_shorts(p + i);
}
#endif

#if LANES == 16
#define PICK_RUN 32
#define ORDER_FIRST 0
#define ORDER_STEP 1
INLINE vs load_runs(const int16_t *p, const int *starts) { return load_shorts(p + starts[0]); }
INLINE vs pick_shorts(vs runs, vs order) { return (vs)BOTH(permutexvar_epi16, order, runs); }
INLINE vs short_back(vs a, vs b) {
    return (vs)_mm512_alignr_epi8((Native)b, _mm512_alignr_epi64((Native)b, (Native)a, 6), 14);
}
INLINE void store_two_as_bytes(void *p, vs a, vs b) {
    Native order = _mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7);
    store_shorts(p, (vs)_mm512_permutexvar_epi64(order, BOTH(packus_epi16, a, b)));
}
#elif LANES == 8
/* Bytes are looked up, within each half, so a lane asks for the two of its sample. */
#define PICK_RUN 8
#define ORDER_FIRST 0x100
#define ORDER_STEP 0x202
INLINE vs load_runs(const int16_t *p, const int *starts) {
    return (vs)_mm256_loadu2_m128i((const void *)(p + starts[1]), (const void *)(p + starts[0]));
}
INLINE vs pick_shorts(vs runs, vs order) { return (vs)BOTH(shuffle_epi8, runs, order); }
INLINE vs short_back(vs a, vs b) {
    Native between = _mm256_permute2x128_si256((Native)a, (Native)b, 0x21);
    return (vs)_mm256_alignr_epi8((Native)b, between, 14);
}
INLINE void store_two_as_bytes(void *p, vs a, vs b) {
    store_shorts(p, (vs)_mm256_permute4x64_epi64(BOTH(packus_epi16, a, b), 0xd8));
}
#else
#define PICK_RUN 8
INLINE vs load_runs(const int16_t *p, const int *starts) { return load_shorts(p + starts[0]); }
#ifdef NEON
#define ORDER_FIRST 0x100
#define ORDER_STEP 0x202
INLINE vs pick_shorts(vs runs, vs order) {
    return (vs)vqtbl1q_u8((uint8x16_t)runs, (uint8x16_t)order);
}
#else
#define ORDER_FIRST 0
#define ORDER_STEP 1
#define PICKED_FIRST(i) runs[order[i]]
#define PICKED_SECOND(i) runs[order[i + LANES]]
INLINE vs pick_shorts(vs runs, vs order) { return (vs){SHORT_LANES(PICKED)}; }
#endif
#ifdef X86
INLINE vs short_back(vs a, vs b) {
    return (vs)(_mm_srli_si128((Native)a, 14) | _mm_slli_si128((Native)b, 2));
}
#else
#define BACK_FIRST(i) (i + SHORTS - 1)
#define BACK_SECOND(i) (BACK_FIRST(i) + LANES)
INLINE vs short_back(vs a, vs b) { return SHUFFLE_SHORTS(a, b, BACK); }
#endif
INLINE void store_two_as_bytes(void *p, vs a, vs b) {
    store_shorts_as_bytes(p, a);
    store_shorts_as_bytes((uint8_t *)p + SHORTS, b);
}
#endif

#endif
