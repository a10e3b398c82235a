from methods.upscale.settings cimport Settings
from plugin.arguments cimport Call

cdef extern Settings upscale_arguments(Call* call) noexcept nogil
cdef extern void create_upscale(Call* call) noexcept nogil
