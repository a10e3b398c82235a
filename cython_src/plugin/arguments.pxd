# Reads a call's arguments. A bad one is noted in call.problem, and reads as the default.

from methods.preset cimport Preset
from plugin.problem cimport Problem
from plugin.vapoursynth cimport VSAPI, VSCore, VSMap
from resample.induction cimport Source

cdef struct Call:
    const char* filter  # its name
    const VSMap* arguments
    VSMap* result
    VSCore* core
    const VSAPI* api
    Problem problem

cdef extern bint given(const Call* call, const char* name) noexcept nogil
cdef extern int integer(
    Call* call, const char* name, int default, int lowest, int highest
) noexcept nogil
cdef extern double number(
    Call* call, const char* name, double default, double lowest, double highest
) noexcept nogil
# A list with a value for each of three planes, of which the last that is given repeats. `planes` is
# the clip's, or 0 if that varies.
cdef extern void numbers_by_plane(
    Call* call, const char* name, int planes, double default, double lowest, double highest,
    float* values,
) noexcept nogil
# The place of the argument in `options`, which reads like "fast, balanced, best".
cdef extern int choice(
    Call* call, const char* name, int default, const char* options
) noexcept nogil
# The same for one element of a list.
cdef extern int choice_at(
    Call* call, const char* name, int element, int default, const char* options
) noexcept nogil
cdef extern Preset preset_argument(Call* call) noexcept nogil

# source_kernel, filter_param_a, filter_param_b and noise.
cdef extern Source source_arguments(Call* call) noexcept nogil
# The same, for a filter that knows one more kernel; `named` says whether it was asked for.
cdef extern Source source_arguments_or(Call* call, const char* extra, bint* named) noexcept nogil
