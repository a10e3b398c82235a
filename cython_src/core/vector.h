/* Vector types, and the operations on them that Cython can't spell. vector.pxd documents them. */
#ifndef VSUPSCALE_VECTOR_H
#define VSUPSCALE_VECTOR_H

#include <stdint.h>
#include <string.h>

#if defined(__AVX512F__)
#include <immintrin.h>
#define VARIANT "avx512"
#define LANES 16
#define EACH_LANE(f) f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7), \
                     f(8), f(9), f(10), f(11), f(12), f(13), f(14), f(15)
#define X86(name) _mm512_##name
#elif defined(__AVX2__)
#include <immintrin.h>
#define VARIANT "avx2"
#define LANES 8
#define EACH_LANE(f) f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7)
#define X86(name) _mm256_##name
#else
#define VARIANT "baseline"
#define LANES 4
#define EACH_LANE(f) f(0), f(1), f(2), f(3)
#if defined(__SSE2__)
#include <emmintrin.h>
#define X86(name) _mm_##name
#elif defined(__aarch64__)
#include <arm_neon.h>
#define NEON
#endif
#endif

#if LANES > 4 || defined(NEON)
#define PICKS_AT_ONCE 1
#else
#define PICKS_AT_ONCE 0
#endif

typedef float vf __attribute__((vector_size(4 * LANES)));
typedef int32_t vi __attribute__((vector_size(4 * LANES)));
typedef uint16_t vwords __attribute__((vector_size(2 * LANES)));
typedef uint8_t vbytes __attribute__((vector_size(LANES)));
typedef float vf_anywhere __attribute__((vector_size(4 * LANES), aligned(4)));

#define INLINE static inline __attribute__((always_inline))

INLINE vf load(const float *p) { return *(const vf_anywhere *)p; }
INLINE void store(float *p, vf v) { *(vf_anywhere *)p = v; }
INLINE vi load_ints(const int *p) { vi v; memcpy(&v, p, sizeof v); return v; }
INLINE void store_ints(int *p, vi v) { memcpy(p, &v, sizeof v); }

INLINE int unforeseen(int count) { __asm__("" : "+r"(count)); return count; }

INLINE vf settled(vf sum) {
#if defined(__clang__) && defined(__AVX2__) && !defined(__AVX512F__)
    __asm__ volatile("" : "+x"(sum) : : "memory");
#endif
    return sum;
}

#define SAME(i) x
INLINE vf splat(float x) { return (vf){EACH_LANE(SAME)}; }
INLINE vi splat_int(int x) { return (vi){EACH_LANE(SAME)}; }
INLINE vi bits_of(vf v) { return (vi)v; }
INLINE vf from_bits(vi v) { return (vf)v; }
INLINE vi to_ints(vf v) { return __builtin_convertvector(v, vi); }
INLINE vf to_floats(vi v) { return __builtin_convertvector(v, vf); }

#if LANES == 16
INLINE vf if_less(vf a, vf b, vf yes, vf no) {
    return _mm512_mask_blend_ps(_mm512_cmp_ps_mask(a, b, _CMP_LT_OQ), no, yes);
}
#else
INLINE vf if_less(vf a, vf b, vf yes, vf no) {
    vi less = a < b;
    return (vf)((less & (vi)yes) | (~less & (vi)no));
}
#endif

#ifdef X86
INLINE vf vmin(vf a, vf b) { return X86(min_ps)(a, b); }
INLINE vf vmax(vf a, vf b) { return X86(max_ps)(a, b); }
INLINE vf vsqrt(vf v) { return X86(sqrt_ps)(v); }
INLINE unsigned flush_denormals(void) {
    unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | 0x8040);
    return mode;
}
INLINE void restore_denormals(unsigned mode) { _mm_setcsr(mode); }
#elif defined(NEON)
/* Of the two kinds of minimum, this one lets a clamp remove a NaN, as on x86. */
INLINE vf vmin(vf a, vf b) { return vminnmq_f32(a, b); }
INLINE vf vmax(vf a, vf b) { return vmaxnmq_f32(a, b); }
INLINE vf vsqrt(vf v) { return vsqrtq_f32(v); }
INLINE void restore_denormals(unsigned mode) {
    __asm__ volatile("msr fpcr, %0" : : "r"((uint64_t)mode) : "memory");
}
INLINE unsigned flush_denormals(void) {
    uint64_t mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    restore_denormals(mode | 1 << 24);
    return mode;
}
#else
INLINE vf vmin(vf a, vf b) { return if_less(a, b, a, b); }
INLINE vf vmax(vf a, vf b) { return if_less(b, a, a, b); }
#define ROOT(i) __builtin_sqrtf(v[i])
INLINE vf vsqrt(vf v) { return (vf){EACH_LANE(ROOT)}; }
INLINE unsigned flush_denormals(void) { return 0; }
INLINE void restore_denormals(unsigned mode) { (void)mode; }
#endif

#if LANES == 16
INLINE int any_positive(vf v) { return _mm512_cmp_ps_mask(v, splat(0), _CMP_GT_OQ); }
#elif defined(X86)
INLINE int any_positive(vf v) { return X86(movemask_ps)((vf)(v > 0)); }
#elif defined(NEON)
INLINE int any_positive(vf v) { return vmaxvq_f32(v) > 0; }
#else
INLINE int any_positive(vf v) { return v[0] > 0 || v[1] > 0 || v[2] > 0 || v[3] > 0; }
#endif

#ifdef __clang__
#define SHUFFLE(a, b, lane) __builtin_shufflevector(a, b, EACH_LANE(lane))
#else
#define SHUFFLE(a, b, lane) __builtin_shuffle(a, b, (vi){EACH_LANE(lane)})
#endif
#define EVEN(i) (2 * i)
#define ODD(i) (2 * i + 1)
#define ZIP_LOW(i) (i / 2 + i % 2 * LANES)
#define ZIP_HIGH(i) (ZIP_LOW(i) + LANES / 2)
#define ONE_ON(i) (i + 1)
#define TWO_ON(i) (i + 2)
#define ONE_BACK(i) (i + LANES - 1)
#define TWO_BACK(i) (i + LANES - 2)
#define THREE_BACK(i) (i + LANES - 3)
INLINE vf one_on(vf a, vf b) { return SHUFFLE(a, b, ONE_ON); }
INLINE vf two_on(vf a, vf b) { return SHUFFLE(a, b, TWO_ON); }
INLINE vf one_back(vf a, vf b) { return SHUFFLE(a, b, ONE_BACK); }
INLINE vf two_back(vf a, vf b) { return SHUFFLE(a, b, TWO_BACK); }
INLINE vf three_back(vf a, vf b) { return SHUFFLE(a, b, THREE_BACK); }
INLINE vf evens(vf a, vf b) { return SHUFFLE(a, b, EVEN); }
INLINE vf odds(vf a, vf b) { return SHUFFLE(a, b, ODD); }
INLINE vf zip_low(vf a, vf b) { return SHUFFLE(a, b, ZIP_LOW); }
INLINE vf zip_high(vf a, vf b) { return SHUFFLE(a, b, ZIP_HIGH); }

#if LANES == 8
INLINE vf sums_of(vf *v) {
    /* Crossing between the halves is dear, so it comes last. */
#define NEIGHBOURS(a, b) (_mm256_shuffle_ps(a, b, 0x88) + _mm256_shuffle_ps(a, b, 0xdd))
    vf a = NEIGHBOURS(v[0], v[1]), b = NEIGHBOURS(v[2], v[3]);
    vf c = NEIGHBOURS(v[4], v[5]), d = NEIGHBOURS(v[6], v[7]);
    vf low = NEIGHBOURS(a, b), high = NEIGHBOURS(c, d);
    return _mm256_blend_ps(low, high, 0xf0) + _mm256_permute2f128_ps(low, high, 0x21);
}
#else
INLINE vf sums_of(vf *v) {
    for (int left = LANES / 2; left; left /= 2)
        for (int i = 0; i < left; i++)
            v[i] = evens(v[2 * i], v[2 * i + 1]) + odds(v[2 * i], v[2 * i + 1]);
    return v[0];
}
#endif

/* Compilers widen and narrow lane by lane unless they are shown the instruction. */
#if LANES == 16
INLINE vf pick(const float *p, vi at) { return _mm512_permutexvar_ps((__m512i)at, load(p)); }
INLINE vf pick_wide(const float *p, vi at) {
    return _mm512_permutex2var_ps(load(p), (__m512i)at, load(p + LANES));
}
INLINE vi load_bytes(const void *p) { return (vi)_mm512_cvtepu8_epi32(_mm_loadu_si128(p)); }
INLINE vi load_words(const void *p) { return (vi)_mm512_cvtepu16_epi32(_mm256_loadu_si256(p)); }
INLINE void store_bytes(void *p, vi v) { _mm_storeu_si128(p, _mm512_cvtepi32_epi8((__m512i)v)); }
INLINE void store_words(void *p, vi v) {
    _mm256_storeu_si256(p, _mm512_cvtepi32_epi16((__m512i)v));
}
#elif LANES == 8
INLINE vf pick(const float *p, vi at) { return _mm256_permutevar8x32_ps(load(p), (__m256i)at); }
INLINE vf pick_wide(const float *p, vi at) {
    return _mm256_blendv_ps(pick(p, at), pick(p + LANES, at), (vf)(at > LANES - 1));
}
INLINE __m128i narrow(vi v) {
    return _mm_packus_epi32(_mm256_castsi256_si128((__m256i)v),
                            _mm256_extracti128_si256((__m256i)v, 1));
}
INLINE vi load_bytes(const void *p) { return (vi)_mm256_cvtepu8_epi32(_mm_loadl_epi64(p)); }
INLINE vi load_words(const void *p) { return (vi)_mm256_cvtepu16_epi32(_mm_loadu_si128(p)); }
INLINE void store_bytes(void *p, vi v) {
    _mm_storel_epi64(p, _mm_packus_epi16(narrow(v), narrow(v)));
}
INLINE void store_words(void *p, vi v) { _mm_storeu_si128(p, narrow(v)); }
#else
#ifdef NEON
/* NEON looks up bytes, so each lane asks for the four of its sample. */
INLINE uint8x16_t bytes_at(vi at) { return (uint8x16_t)(at * 0x04040404 + 0x03020100); }
INLINE vf pick(const float *p, vi at) { return (vf)vqtbl1q_u8((uint8x16_t)load(p), bytes_at(at)); }
INLINE vf pick_wide(const float *p, vi at) {
    uint8x16x2_t table = {{(uint8x16_t)load(p), (uint8x16_t)load(p + LANES)}};
    return (vf)vqtbl2q_u8(table, bytes_at(at));
}
#else
#define PICKED(i) p[at[i]]
INLINE vf pick(const float *p, vi at) { return (vf){EACH_LANE(PICKED)}; }
INLINE vf pick_wide(const float *p, vi at) { return pick(p, at); }
#endif
INLINE vi load_bytes(const void *p) {
    vbytes v;
    memcpy(&v, p, sizeof v);
    return __builtin_convertvector(__builtin_convertvector(v, vwords), vi);
}
INLINE vi load_words(const void *p) {
    vwords v;
    memcpy(&v, p, sizeof v);
    return __builtin_convertvector(v, vi);
}
INLINE void store_bytes(void *p, vi v) {
    vbytes narrow = __builtin_convertvector(v, vbytes);
    memcpy(p, &narrow, sizeof narrow);
}
INLINE void store_words(void *p, vi v) {
    vwords narrow = __builtin_convertvector(v, vwords);
    memcpy(p, &narrow, sizeof narrow);
}
#endif

#endif
