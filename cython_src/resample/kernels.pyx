from libc.math cimport cos, fabs, sin

cdef const double PI = 3.14159265358979323846


cdef double sinc(double x) noexcept nogil:
    return 1 if x == 0 else sin(PI * x) / (PI * x)


cdef double cubic(double x, double b, double c) noexcept nogil:
    # Mitchell and Netravali's family.
    if x < 1:
        return ((12 - 9 * b - 6 * c) * x * x * x + (12 * b + 6 * c - 18) * x * x + 6 - 2 * b) / 6
    return (2 - x) * (2 - x) * (b * (2 - x) / 6 + c * (1 - x))


cdef double natural_spline(double x, int radius) noexcept nogil:
    # The weight of one sample in the natural cubic spline through the 2 * radius nearest ones.
    cdef int knots = 2 * radius
    cdef int sample = radius - 1 - <int>x
    cdef double t = x - <int>x
    cdef double[8] bend  # second derivatives
    cdef double[8] factor
    cdef int i
    bend[0] = bend[knots - 1] = factor[0] = 0
    for i in range(1, knots - 1):
        factor[i] = 1 / (4 - factor[i - 1])
        bend[i] = 6 * ((i - 1 == sample) - 2 * (i == sample) + (i + 1 == sample)) - bend[i - 1]
        bend[i] *= factor[i]
    for i in range(knots - 2, 0, -1):
        bend[i] -= factor[i] * bend[i + 1]
    return (sample == radius - 1) * (1 - t) - t * (1 - t) * (
        (2 - t) * bend[radius - 1] + (1 + t) * bend[radius]) / 6


cdef double kernel_radius(Kernel kernel, double stretch) noexcept nogil:
    if kernel.kind == BOX:
        return (stretch + 1) / 2
    if kernel.kind == BILINEAR:
        return stretch
    if kernel.kind == LANCZOS:
        return kernel.a * stretch
    return (4 if kernel.kind == SPLINE64 else 3 if kernel.kind == SPLINE36 else 2) * stretch


cdef double kernel_weight(Kernel kernel, double distance, double stretch) noexcept nogil:
    cdef double beyond = fabs(distance) - kernel_radius(kernel, stretch)
    cdef double x = fabs(distance) / stretch
    cdef int radius = <int>kernel_radius(kernel, 1)
    if beyond > -1e-9:
        return 0
    if kernel.kind == BOX:
        return min(-beyond, 1.0)  # how much of the input sample the output sample covers
    if kernel.kind == BILINEAR:
        return 1 - x
    if kernel.kind == CUBIC:
        return cubic(x, kernel.a, kernel.b)
    if kernel.kind == LANCZOS:
        return sinc(x) * sinc(x / radius)
    return natural_spline(x, radius)


cdef double kernel_response(Kernel kernel, double frequency) noexcept nogil:
    cdef double total = 0
    cdef double kept = 0
    cdef double weight
    cdef int i
    for i in range(<int>kernel_radius(kernel, 2) + 1):
        weight = kernel_weight(kernel, i + 0.5, 2)
        total += weight
        kept += weight * cos(PI * frequency * (i + 0.5))
    return kept / total
