from libc.math cimport floor
from libc.stdint cimport int64_t
from libc.stdio cimport snprintf
from libc.string cimport memcmp, strcspn, strspn

from core.arena cimport MESSAGE_SIZE
from methods.preset cimport BALANCED
from plugin.problem cimport complaint
from plugin.vapoursynth cimport ptInt
from resample.kernels cimport CUBIC, LANCZOS, Kernel, KernelKind, make_kernel

cdef enum:
    LONGEST_QUOTE = 60
    # Places in the list of kernels, which goes on in the order of KernelKind.
    GENERIC = 0
    EXTRA = 8


cdef bint given(const Call* call, const char* name) noexcept nogil:
    return call.api.mapNumElements(call.arguments, name) > 0


cdef int integer(
    Call* call, const char* name, int default, int lowest, int highest
) noexcept nogil:
    cdef int missing = 0
    cdef int64_t value = call.api.mapGetInt(call.arguments, name, 0, &missing)
    if missing:
        return default
    if lowest <= value <= highest:
        return <int>value
    snprintf(
        complaint(&call.problem), MESSAGE_SIZE, "%s must be from %d to %d, got %lld",
        name, lowest, highest, <long long>value,
    )
    return default


cdef double number_at(
    Call* call, const char* name, int element, double default, double lowest, double highest
) noexcept nogil:
    cdef int missing = 0
    cdef double value
    if call.api.mapGetType(call.arguments, name) == ptInt:  # only where a signature leaves it open
        value = call.api.mapGetInt(call.arguments, name, element, &missing)
    else:
        value = call.api.mapGetFloat(call.arguments, name, element, &missing)
    if missing:
        return default
    if lowest <= value <= highest:
        return value
    snprintf(
        complaint(&call.problem), MESSAGE_SIZE, "%s must be from %.10g to %.10g, got %.10g",
        name, lowest, highest, value,
    )
    return default


cdef double number(
    Call* call, const char* name, double default, double lowest, double highest
) noexcept nogil:
    return number_at(call, name, 0, default, lowest, highest)


cdef void numbers_by_plane(
    Call* call, const char* name, int planes, double default, double lowest, double highest,
    float* values,
) noexcept nogil:
    cdef int count = call.api.mapNumElements(call.arguments, name)
    cdef int plane
    if count > (planes or 3):
        snprintf(
            complaint(&call.problem), MESSAGE_SIZE,
            "%s must have at most one value for each of the clip's planes (%d), got %d", name,
            planes or 3, count,
        )
    for plane in range(3):
        default = number_at(call, name, plane, default, lowest, highest)
        values[plane] = <float>default


cdef void quote(char* quoted, const char* text, int size) noexcept nogil:
    # Printable ASCII only: hosts fail on a message that is not valid UTF-8.
    cdef int i
    size = min(size, LONGEST_QUOTE)
    for i in range(size):
        quoted[i] = text[i] if 32 <= text[i] < 127 else <char>c'?'
    quoted[size] = 0


cdef int choice_at(
    Call* call, const char* name, int element, int default, const char* options
) noexcept nogil:
    cdef int missing = 0
    cdef const char* text = call.api.mapGetData(call.arguments, name, element, &missing)
    if missing:
        return default
    cdef int size = call.api.mapGetDataSize(call.arguments, name, element, &missing)
    cdef const char* option = options
    cdef int place = 0
    cdef int length
    while option[0]:
        length = <int>strcspn(option, ",")
        if length == size and memcmp(option, text, size) == 0:
            return place
        option += length + strspn(option + length, ", ")
        place += 1
    cdef char[LONGEST_QUOTE + 1] quoted
    quote(quoted, text, size)
    snprintf(
        complaint(&call.problem), MESSAGE_SIZE, '%s must be one of %s; got "%s"',
        name, options, quoted,
    )
    return default


cdef int choice(Call* call, const char* name, int default, const char* options) noexcept nogil:
    return choice_at(call, name, 0, default, options)


cdef Preset preset_argument(Call* call) noexcept nogil:
    return <Preset>choice(call, "preset", BALANCED, "fast, balanced, best")


cdef Kernel named_kernel(Call* call, KernelKind kind) noexcept nogil:
    cdef Kernel kernel = make_kernel(kind, 0, 0)
    if kind == CUBIC:
        kernel.a = number(call, "filter_param_a", 0, -1, 1)
        kernel.b = number(call, "filter_param_b", 0.5, -1, 2)
    elif kind == LANCZOS:
        kernel.a = floor(number(call, "filter_param_a", 3, 1, 16))
    return kernel


cdef Source source_arguments_or(Call* call, const char* extra, bint* named) noexcept nogil:
    cdef char[128] options
    snprintf(
        options, sizeof(options), "%s%s%s",
        <const char*>"generic, box, bilinear, bicubic, spline16, spline36, spline64, lanczos",
        <const char*>", " if extra[0] else <const char*>"", extra,
    )
    cdef int place = choice(call, "source_kernel", GENERIC, options)
    cdef Source source
    named[0] = place == EXTRA
    source.generic = place == GENERIC
    source.noise = <float>number(call, "noise", -1, 0, 255)
    if place == GENERIC or place == EXTRA:
        source.kernel = make_kernel(CUBIC, 0, 0.75)
    else:
        source.kernel = named_kernel(call, <KernelKind>(place - 1))
    # As in core.resize, a kernel ignores the parameters that it has no use for.
    number(call, "filter_param_a", 0, -1e6, 1e6)
    number(call, "filter_param_b", 0, -1e6, 1e6)
    return source


cdef Source source_arguments(Call* call) noexcept nogil:
    cdef bint named
    return source_arguments_or(call, "", &named)
