from libc.stdio cimport snprintf

from core.arena cimport MESSAGE_SIZE
from methods.self_examples.plan cimport LARGEST_PATCH, LARGEST_WINDOW, MOST_STEPS, Settings
from methods.self_examples.steps cimport self_examples_method
from plugin.arguments cimport choice_at, integer, number
from plugin.problem cimport complaint
from plugin.scaler cimport create_scaler


cdef void read_steps(Call* call, Settings* settings) noexcept nogil:
    cdef int count = call.api.mapNumElements(call.arguments, "steps")
    cdef int i
    if count > MOST_STEPS:
        snprintf(
            complaint(&call.problem), MESSAGE_SIZE, "steps must have at most %d entries, got %d",
            MOST_STEPS, count,
        )
    settings.step_count = max(0, min(count, <int>MOST_STEPS))
    for i in range(settings.step_count):
        settings.steps[i] = 1 + choice_at(call, "steps", i, 0, "2:1, 3:2, 4:3, 5:4, 6:5, 7:6, 8:7")


cdef Settings self_examples_arguments(Call* call) noexcept nogil:
    cdef Settings settings
    read_steps(call, &settings)
    settings.patch = integer(call, "patch", 5, 3, LARGEST_PATCH)
    if settings.patch % 2 == 0:
        snprintf(
            complaint(&call.problem), MESSAGE_SIZE, "patch must be odd, got %d", settings.patch)
    settings.window = integer(call, "window", 10, 1, LARGEST_WINDOW)
    settings.texture = <float>number(call, "texture", 1, 0, 1)
    return settings


cdef void create_self_examples(Call* call) noexcept nogil:
    cdef Settings settings = self_examples_arguments(call)
    create_scaler(call, self_examples_method(), &settings, sizeof(settings))
