# The plugin's private function. Its tasks serve the package, its tests and its fitting scripts.

from plugin.arguments cimport Call

cdef extern void run_internal(Call* call) noexcept nogil
