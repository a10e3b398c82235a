from libc.stdio cimport snprintf
from libc.string cimport memcpy

from core.arena cimport allocate
from resample.taps cimport Taps, is_identity

cdef enum:
    LONGEST_NAME = 64
    LONGEST_LINE = 256


cdef void begin_group(Listing* listing, const char* format, int index) noexcept nogil:
    snprintf(listing.group, sizeof(listing.group), format, index)


cdef void add_line(
    Listing* listing, const char* name, const char* kind, long long value, int rows, int columns
) noexcept nogil:
    cdef char* larger
    if listing.length + LONGEST_LINE > listing.room:
        listing.room = 2 * listing.room + 16 * LONGEST_LINE
        larger = <char*>allocate(listing.arena, listing.room)
        if listing.length:
            memcpy(larger, listing.text, listing.length)
        listing.text = larger
    listing.length += snprintf(
        listing.text + listing.length, LONGEST_LINE, "%s%s%s %s %lld %d %d\n",
        listing.part, listing.group, name, kind, value, rows, columns,
    )


cdef void list_int(Listing* listing, const char* name, int value) noexcept nogil:
    add_line(listing, name, "int", value, 1, 1)


cdef void list_float(Listing* listing, const char* name, float value) noexcept nogil:
    # As bits, which are exact and the same in every locale.
    cdef unsigned bits
    memcpy(&bits, &value, sizeof(bits))
    add_line(listing, name, "float", bits, 1, 1)


cdef void list_ints(
    Listing* listing, const char* name, const int* values, int count
) noexcept nogil:
    add_line(listing, name, "ints", <size_t>values, count, 1)


cdef void list_floats(
    Listing* listing, const char* name, const float* values, int rows, int columns
) noexcept nogil:
    add_line(listing, name, "floats", <size_t>values, rows, columns)


cdef void list_taps(Listing* listing, const char* name, char axis, const Taps* taps) noexcept nogil:
    cdef char[LONGEST_NAME] part
    snprintf(part, sizeof(part), "%s.%c.is_identity", name, axis)
    list_int(listing, part, is_identity(taps))
    snprintf(part, sizeof(part), "%s.%c.first", name, axis)
    list_ints(listing, part, taps.first, taps.target.size)
    snprintf(part, sizeof(part), "%s.%c.weights", name, axis)
    list_floats(listing, part, taps.weights, taps.target.size, taps.count)


cdef void list_resampling(
    Listing* listing, const char* name, const Resampling* resampling
) noexcept nogil:
    list_taps(listing, name, c'x', resampling.x)
    list_taps(listing, name, c'y', resampling.y)
