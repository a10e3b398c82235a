from libc.math cimport sqrt

from methods.upscale.appraisal cimport Verdict, appraise, within_range
from methods.upscale.settings cimport BEST, FAST, Preset
from resample.induction cimport Source
from resample.kernels cimport Kernel, catmull_rom, kernel_response


cdef float beyond_catmull_rom(Kernel kernel, double frequency) noexcept nogil:
    return <float>(kernel_response(kernel, frequency) - kernel_response(catmull_rom(), frequency))


cdef Verdict as_stated(Source source) noexcept nogil:
    cdef float noise = max(<float>0, source.noise)
    return within_range(Verdict(
        5 * beyond_catmull_rom(source.kernel, 0.3), 3 * beyond_catmull_rom(source.kernel, 0.7),
        noise / (noise + 2), noise / (noise + 2),
    ))


cdef inline double variance_of(float noisiness) noexcept nogil:
    cdef double levels = 2 * noisiness / (1 - noisiness)
    return levels * levels


cdef inline int groups_for(Preset preset) noexcept nogil:
    return 1024 if preset == FAST else 6144 if preset == BEST else 2560


cdef Conditions conditions_of(
    const Settings* settings, double ratio, const Rows* source
) noexcept nogil:
    cdef Source told = settings.source
    cdef float smallness = <float>max(0.0, min(2 - ratio, 0.75))
    cdef bint judges_kernel = told.generic and told.noise != 0
    cdef Verdict of_kernel = as_stated(told)
    cdef Verdict of_noise = of_kernel
    cdef Verdict found
    if judges_kernel or told.noise < 0:
        found = appraise(source, smallness, groups_for(settings.preset))
        if judges_kernel:
            of_kernel = found
        if told.noise < 0:
            of_noise = found
            told.noise = <float>sqrt(variance_of(found.coded) + variance_of(found.grainy))
    return Conditions(
        1, of_kernel.sharpness, of_kernel.aliasing, of_noise.coded, of_noise.grainy,
        settings.source.noise == 0, not told.generic, smallness, told.noise,
    )
