/* Vectors of 16-bit integers and of bytes. shorts.pxd documents them. */
#ifndef VSUPSCALE_SHORTS_H
#define VSUPSCALE_SHORTS_H

#include "core/vector.h"

#define SHORTS (2 * LANES)
#define BYTES (4 * LANES)
#define SIXTEENS (LANES / 4)

typedef int16_t vs __attribute__((vector_size(BYTES)));
typedef uint8_t vb __attribute__((vector_size(BYTES)));
typedef uint32_t vu __attribute__((vector_size(BYTES)));

#if LANES == 16
typedef __m512i Native;
#elif LANES == 8
typedef __m256i Native;
#elif defined(X86)
typedef __m128i Native;
#endif

INLINE vs load_shorts(const void *p) { vs v; memcpy(&v, p, sizeof v); return v; }
INLINE void store_shorts(void *p, vs v) { memcpy(p, &v, sizeof v); }
INLINE vb load_packed(const void *p) { return (vb)load_shorts(p); }
INLINE vs splat_short(int x) { return (vs){0} + (int16_t)x; }
INLINE vs splat_pair(const void *p) { int x; memcpy(&x, p, sizeof x); return (vs)splat_int(x); }
INLINE vs as_shorts(vi v) { return (vs)v; }
INLINE vi as_ints(vs v) { return (vi)v; }
INLINE vu wrapping(vi v) { return (vu)v; }
INLINE vi unwrapped(vu v) { return (vi)v; }
INLINE vs wrapped_difference(vs a, vs b) {
    typedef uint16_t Unsigned __attribute__((vector_size(BYTES)));
    return (vs)((Unsigned)a - (Unsigned)b);
}
INLINE vi firsts(vs v) { return (vi)((vu)v << 16) >> 16; }
INLINE vi seconds(vs v) { return (vi)v >> 16; }

INLINE void store_packed(void *p, vb v) { memcpy(p, &v, sizeof v); }
INLINE vb splat_byte(int x) { return (vb){0} + (uint8_t)x; }
INLINE vs even_bytes(vb v) { return (vs)v & 0xff; }
typedef uint16_t UnsignedShorts __attribute__((vector_size(BYTES)));
INLINE vs odd_bytes(vb v) { return (vs)((UnsignedShorts)v >> 8); }

INLINE vb raised(vb a, vb b) {
#ifdef X86
    return (vb)X86(adds_epu8)((Native)a, (Native)b);
#else
    return (a + b) | (vb)(a + b < a);
#endif
}

INLINE vu kept(vu sum) {
#ifdef X86
    __asm__("" : "+v"(sum));
#endif
    return sum;
}

#define SHORT_LANES(f) EACH_LANE(f##_FIRST), EACH_LANE(f##_SECOND)
#ifdef __clang__
#define SHUFFLE_SHORTS(a, b, lane) __builtin_shufflevector(a, b, SHORT_LANES(lane))
#else
#define SHUFFLE_SHORTS(a, b, lane) __builtin_shuffle(a, b, (vs){SHORT_LANES(lane)})
#endif
#define LOW_FIRST(i) (i / 2 + i % 2 * SHORTS)
#define LOW_SECOND(i) (LOW_FIRST(i) + LANES / 2)
#define HIGH_FIRST(i) (LOW_FIRST(i) + LANES)
#define HIGH_SECOND(i) (LOW_SECOND(i) + LANES)
INLINE vs zip_low_shorts(vs a, vs b) { return SHUFFLE_SHORTS(a, b, LOW); }
INLINE vs zip_high_shorts(vs a, vs b) { return SHUFFLE_SHORTS(a, b, HIGH); }

#if defined(X86)
#define BOTH(name, a, b) X86(name)((Native)(a), (Native)(b))
INLINE vi pair_products(vs a, vs b) { return (vi)BOTH(madd_epi16, a, b); }
INLINE vs saturated_sum(vs a, vs b) { return (vs)BOTH(adds_epi16, a, b); }
INLINE vs saturated_difference(vs a, vs b) { return (vs)BOTH(subs_epi16, a, b); }
INLINE vs smin(vs a, vs b) { return (vs)BOTH(min_epi16, a, b); }
INLINE vs smax(vs a, vs b) { return (vs)BOTH(max_epi16, a, b); }
INLINE vi nearest_ints(vf v) { return (vi)X86(cvtps_epi32)(v); }
INLINE vi distances(vb a, vb b) { return (vi)BOTH(sad_epu8, a, b); }
#if LANES > 4
INLINE vs scaled(vs a, vs b) { return (vs)BOTH(mulhrs_epi16, a, b); }
INLINE vs sabs(vs v) { return (vs)X86(abs_epi16)((Native)v); }
#else
INLINE vs scaled(vs a, vs b) {
    Native high = BOTH(mulhi_epi16, a, b), low = BOTH(mullo_epi16, a, b);
    Native rounded = _mm_avg_epu16(_mm_srli_epi16(low, 14), _mm_setzero_si128());
    return (vs)_mm_add_epi16(_mm_add_epi16(high, high), rounded);
}
INLINE vs sabs(vs v) { return smax(v, saturated_difference(splat_short(0), v)); }
#endif
INLINE vs paired(vi a, vi b) {
    Native packed = BOTH(packs_epi32, a, b);
#if LANES > 4
    enum { A = 0x09080100, B = 0x0b0a0302, C = 0x0d0c0504, D = 0x0f0e0706 };
#define ORDER(i) (i % 4 == 0 ? A : i % 4 == 1 ? B : i % 4 == 2 ? C : D)
    return (vs)BOTH(shuffle_epi8, packed, ((vi){EACH_LANE(ORDER)}));
#else
    return (vs)_mm_unpacklo_epi16(packed, _mm_srli_si128(packed, 8));
#endif
}
#endif

#if LANES == 16
INLINE vs narrowed(vi a, vi b) {
    Native order = _mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7);
    return (vs)_mm512_permutexvar_epi64(order, BOTH(packs_epi32, a, b));
}
INLINE vi load_widened(const void *p) { return (vi)_mm512_cvtepi16_epi32(_mm256_loadu_si256(p)); }
INLINE vs load_bytes_as_shorts(const void *p) {
    return (vs)_mm512_cvtepu8_epi16(_mm256_loadu_si256(p));
}
INLINE void store_shorts_as_bytes(void *p, vs v) {
    _mm256_storeu_si256(p, _mm512_cvtusepi16_epi8((Native)smax(v, splat_short(0))));
}
INLINE vb load_sixteens(const uint8_t *p, ptrdiff_t stride) {
    Native v = _mm512_castsi128_si512(_mm_loadu_si128((const void *)p));
    v = _mm512_inserti32x4(v, _mm_loadu_si128((const void *)(p + stride)), 1);
    v = _mm512_inserti32x4(v, _mm_loadu_si128((const void *)(p + 2 * stride)), 2);
    return (vb)_mm512_inserti32x4(v, _mm_loadu_si128((const void *)(p + 3 * stride)), 3);
}
INLINE int total_of(vi v) { return _mm512_reduce_add_epi32((Native)v); }
#elif LANES == 8
INLINE vs narrowed(vi a, vi b) {
    return (vs)_mm256_permute4x64_epi64(BOTH(packs_epi32, a, b), 0xd8);
}
INLINE vi load_widened(const void *p) { return (vi)_mm256_cvtepi16_epi32(_mm_loadu_si128(p)); }
INLINE vs load_bytes_as_shorts(const void *p) {
    return (vs)_mm256_cvtepu8_epi16(_mm_loadu_si128(p));
}
INLINE void store_shorts_as_bytes(void *p, vs v) {
    __m128i low = _mm256_castsi256_si128((Native)v);
    _mm_storeu_si128(p, _mm_packus_epi16(low, _mm256_extracti128_si256((Native)v, 1)));
}
INLINE vb load_sixteens(const uint8_t *p, ptrdiff_t stride) {
    return (vb)_mm256_loadu2_m128i((const void *)(p + stride), (const void *)p);
}
INLINE int total_of(vi v) {
    __m128i sum = _mm256_castsi256_si128((Native)v);
    sum = _mm_add_epi32(sum, _mm256_extracti128_si256((Native)v, 1));
    sum = _mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0x4e));
    return _mm_cvtsi128_si32(_mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0xb1)));
}
#else
typedef int16_t HalfShorts __attribute__((vector_size(BYTES / 2)));
typedef uint8_t HalfBytes __attribute__((vector_size(BYTES / 2)));
INLINE vi load_widened(const void *p) {
    HalfShorts v;
    memcpy(&v, p, sizeof v);
    return __builtin_convertvector(v, vi);
}
INLINE vs load_bytes_as_shorts(const void *p) {
    HalfBytes v;
    memcpy(&v, p, sizeof v);
    return __builtin_convertvector(v, vs);
}
INLINE vb load_sixteens(const uint8_t *p, ptrdiff_t stride) { (void)stride; return load_packed(p); }
INLINE int total_of(vi v) { return v[0] + v[1] + v[2] + v[3]; }

#if defined(X86)
INLINE vs narrowed(vi a, vi b) { return (vs)BOTH(packs_epi32, a, b); }
INLINE void store_shorts_as_bytes(void *p, vs v) { _mm_storel_epi64(p, BOTH(packus_epi16, v, v)); }
#elif defined(NEON)
#define S16(v) ((int16x8_t)(v))
INLINE vi pair_products(vs a, vs b) {
    int32x4_t low = vmull_s16(vget_low_s16(S16(a)), vget_low_s16(S16(b)));
    return (vi)vpaddq_s32(low, vmull_high_s16(S16(a), S16(b)));
}
INLINE vs saturated_sum(vs a, vs b) { return (vs)vqaddq_s16(S16(a), S16(b)); }
INLINE vs saturated_difference(vs a, vs b) { return (vs)vqsubq_s16(S16(a), S16(b)); }
INLINE vs smin(vs a, vs b) { return (vs)vminq_s16(S16(a), S16(b)); }
INLINE vs smax(vs a, vs b) { return (vs)vmaxq_s16(S16(a), S16(b)); }
INLINE vs sabs(vs v) { return (vs)vqabsq_s16(S16(v)); }
INLINE vs scaled(vs a, vs b) { return (vs)vqrdmulhq_s16(S16(a), S16(b)); }
INLINE vi nearest_ints(vf v) { return (vi)vcvtnq_s32_f32(v); }
INLINE vi distances(vb a, vb b) {
    return (vi)vpaddlq_u16(vpaddlq_u8(vabdq_u8((uint8x16_t)a, (uint8x16_t)b)));
}
INLINE vs narrowed(vi a, vi b) {
    return (vs)vqmovn_high_s32(vqmovn_s32((int32x4_t)a), (int32x4_t)b);
}
INLINE vs paired(vi a, vi b) { return zip_low_shorts(narrowed(a, a), narrowed(b, b)); }
INLINE void store_shorts_as_bytes(void *p, vs v) { vst1_u8(p, vqmovun_s16(S16(v))); }
#else
/* Any other CPU, lane by lane. */
#define BY_LANE(type, count, value) \
    type made; \
    for (int i = 0; i < count; i++) made[i] = value; \
    return made;
INLINE int within(int x, int low, int high) { return x < low ? low : x > high ? high : x; }
INLINE int to_short(int x) { return within(x, INT16_MIN, INT16_MAX); }
INLINE vi pair_products(vs a, vs b) { return firsts(a) * firsts(b) + seconds(a) * seconds(b); }
INLINE vs saturated_sum(vs a, vs b) { BY_LANE(vs, SHORTS, to_short(a[i] + b[i])) }
INLINE vs saturated_difference(vs a, vs b) { BY_LANE(vs, SHORTS, to_short(a[i] - b[i])) }
INLINE vs smin(vs a, vs b) { BY_LANE(vs, SHORTS, a[i] < b[i] ? a[i] : b[i]) }
INLINE vs smax(vs a, vs b) { BY_LANE(vs, SHORTS, a[i] > b[i] ? a[i] : b[i]) }
INLINE vs sabs(vs v) { return smax(v, saturated_difference(splat_short(0), v)); }
INLINE vs scaled(vs a, vs b) { BY_LANE(vs, SHORTS, to_short((a[i] * b[i] + 0x4000) >> 15)) }
INLINE vi nearest_ints(vf v) { BY_LANE(vi, LANES, (int)__builtin_rintf(v[i])) }
INLINE vi distances(vb a, vb b) {
    vi made = {0};
    for (int i = 0; i < BYTES; i++) made[0] += __builtin_abs(a[i] - b[i]);
    return made;
}
INLINE vs narrowed(vi a, vi b) { BY_LANE(vs, SHORTS, to_short(i < LANES ? a[i] : b[i - LANES])) }
INLINE vs paired(vi a, vi b) { BY_LANE(vs, SHORTS, to_short(i % 2 ? b[i / 2] : a[i / 2])) }
INLINE void store_shorts_as_bytes(void *p, vs v) {
    for (int i = 0; i < SHORTS; i++) ((uint8_t *)p)[i] = within(v[i], 0, 255);
}
#endif
#endif

/* VNNI is not part of the variant, so the compiler may not use it by itself. */
#if LANES == 16
INLINE int can_fuse_products(void) {
    static int known; /* 1 for no and 2 for yes; asking is slow in a virtual machine */
    if (!__atomic_load_n(&known, __ATOMIC_RELAXED)) {
        unsigned leaf = 7, b, features = 0, d;
        __asm__("cpuid" : "+a"(leaf), "=b"(b), "+c"(features), "=d"(d));
        __atomic_store_n(&known, 1 + (features >> 11 & 1), __ATOMIC_RELAXED);
    }
    return __atomic_load_n(&known, __ATOMIC_RELAXED) - 1;
}
#else
INLINE int can_fuse_products(void) { return 0; }
#endif
INLINE vu with_products(vu sum, vs a, vs b, int fuses) {
#if LANES == 16
    if (fuses) {
        __asm__("vpdpwssd %2, %1, %0" : "+v"(sum) : "v"(a), "v"(b));
        return sum;
    }
#endif
    (void)fuses;
    return kept(sum + wrapping(pair_products(a, b)));
}

#endif
