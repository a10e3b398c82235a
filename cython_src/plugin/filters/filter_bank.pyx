from libc.stdio cimport snprintf

from core.arena cimport MESSAGE_SIZE
from pipeline.filter_bank cimport BankStep, filter_bank_renderer
from plugin.arguments cimport choice
from plugin.node cimport Filter, finish_filter, new_settings, start_filter
from plugin.problem cimport complaint
from plugin.sizes cimport allowed_height, allowed_width
from resample.banks cimport LARGEST_N


cdef void set_size(Call* call, Filter* filter, BankStep step) noexcept nogil:
    cdef double fine = step.n + 1
    cdef double ratio = fine / step.n if step.enlarges else step.n / fine
    # The nudge rounds every half up, whichever way the ratio was rounded.
    filter.output.width = allowed_width(call, filter.source, filter.output.width * ratio + 1e-6)
    filter.output.height = allowed_height(call, filter.source, filter.output.height * ratio + 1e-6)
    # The ratio stays exact, so rounding the size moves the right and bottom edges.
    filter.window.width = filter.output.width / ratio
    filter.window.height = filter.output.height / ratio


cdef void create_filter_bank(Call* call) noexcept nogil:
    cdef Filter filter = start_filter(call, "clip")
    cdef int place = choice(
        call, "ratio", 0, "2:1, 3:2, 4:3, 5:4, 6:5, 7:6, 8:7, 1:2, 2:3, 3:4, 4:5, 5:6, 6:7, 7:8")
    cdef BankStep step = BankStep(place % LARGEST_N + 1, place < LARGEST_N)
    filter.renderer = filter_bank_renderer()
    if filter.output.width == 0:
        snprintf(complaint(&call.problem), MESSAGE_SIZE, "clip must have a constant size")
    if new_settings(call, &filter, sizeof(BankStep)) != NULL:
        (<BankStep*>filter.settings)[0] = step
        set_size(call, &filter, step)
    finish_filter(call, &filter)
