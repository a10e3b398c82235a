from methods.restorer cimport Subject
from plugin.arguments cimport Call

cdef extern void create_deinterlace(Call* call) noexcept nogil
# The same filter, but it only shows its subject.
cdef extern void observe_deinterlace(Call* call, Subject subject) noexcept nogil
