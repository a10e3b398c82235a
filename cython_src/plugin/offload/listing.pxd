# A plan, spelled out for the package's Python, which reads it in vsupscale/_cuda/plans.py.
#
# Each line is a dotted name and then "int" and a value, "float" and the value's bits, or "ints" or
# "floats" with the address and the shape of a table that lives as long as the plan.

from core.arena cimport Arena
from resample.polyphase cimport Resampling

cdef struct Listing:
    Arena* arena
    char* text
    int length
    int room
    # The next names begin with both.
    const char* part
    char[64] group

# Names are in this group from here on. `format` may have one %d or %c, for `index`.
cdef extern void begin_group(Listing* listing, const char* format, int index) noexcept nogil

cdef extern void list_int(Listing* listing, const char* name, int value) noexcept nogil
cdef extern void list_float(Listing* listing, const char* name, float value) noexcept nogil
cdef extern void list_ints(
    Listing* listing, const char* name, const int* values, int count
) noexcept nogil
cdef extern void list_floats(
    Listing* listing, const char* name, const float* values, int rows, int columns
) noexcept nogil
cdef extern void list_resampling(
    Listing* listing, const char* name, const Resampling* resampling
) noexcept nogil
