/* For a module whose kernels gcc would not copy for each call with constants, and would then test
 * those in its inner loops. Other modules are faster if gcc chooses. */
#undef CYTHON_INLINE
#define CYTHON_INLINE inline __attribute__((always_inline))
