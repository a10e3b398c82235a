# The continuous filters that tap tables are sampled from.

cdef enum KernelKind:
    BOX, BILINEAR, CUBIC, SPLINE16, SPLINE36, SPLINE64, LANCZOS

cdef struct Kernel:
    KernelKind kind
    double a  # the cubic's b, or Lanczos's lobes
    double b  # the cubic's c

# Both in input samples; `stretch` is at least 1, and widens a kernel that reduces.
cdef extern double kernel_radius(Kernel kernel, double stretch) noexcept nogil
cdef extern double kernel_weight(Kernel kernel, double distance, double stretch) noexcept nogil

# The share of a wave that a reduction keeps; the frequency is in cycles per reduced sample.
cdef extern double kernel_response(Kernel kernel, double frequency) noexcept nogil


cdef inline Kernel make_kernel(KernelKind kind, double a, double b) noexcept nogil:
    cdef Kernel kernel
    kernel.kind = kind
    kernel.a = a
    kernel.b = b
    return kernel


cdef inline Kernel lanczos3() noexcept nogil:
    return make_kernel(LANCZOS, 3, 0)


cdef inline Kernel catmull_rom() noexcept nogil:
    return make_kernel(CUBIC, 0, 0.5)
