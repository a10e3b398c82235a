from methods.self_examples.plan cimport Settings
from plugin.arguments cimport Call

cdef extern Settings self_examples_arguments(Call* call) noexcept nogil
cdef extern void create_self_examples(Call* call) noexcept nogil
