/* Read before each module. It stands in for Python.h and for the macros that Cython would define. */
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
/* Parsing these takes longer than compiling most modules, so they are precompiled here. */
#if defined(__AVX2__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

/* Left to itself, clang would not copy a large kernel for each call with constants. */
#ifdef __clang__
#define CYTHON_INLINE inline __attribute__((always_inline))
#else
#define CYTHON_INLINE inline
#endif
#define CYTHON_UNUSED __attribute__((unused))
#define CYTHON_FALLTHROUGH __attribute__((fallthrough))
#define __PYX_EXTERN_C extern
#define DL_IMPORT(type) type
#define PY_LONG_LONG long long
#define __Pyx_pretend_to_initialize(variable) (void)(variable)
typedef ptrdiff_t Py_ssize_t;

#ifdef _WIN32
#define EXPORTED __declspec(dllexport)
/* MinGW's own would call its runtime. */
#undef isfinite
#undef isinf
#undef isnan
#define isfinite __builtin_isfinite
#define isinf __builtin_isinf
#define isnan __builtin_isnan
#else
#define EXPORTED __attribute__((visibility("default")))
#endif
struct VSPlugin;
struct VSPLUGINAPI;
EXPORTED void VapourSynthPluginInit2(struct VSPlugin *, const struct VSPLUGINAPI *);
