from plugin.frames cimport is_alike, plane_of
from plugin.problem cimport Problem
from plugin.properties cimport INTERLACED, PROGRESSIVE, Tags, read_tags, value_of


cdef bint same_scan(Tags a, Tags b) noexcept nogil:
    if a.scan == INTERLACED or b.scan == INTERLACED:
        return a.scan == b.scan and a.first_field == b.first_field
    return (a.scan == PROGRESSIVE) == (b.scan == PROGRESSIVE)


cdef bint read_alike(
    const VSAPI* api, const Surroundings* around, int index, const Frame* source, Frame* other
) noexcept nogil:
    cdef const VSFrame* frame = around.frames[index]
    if not is_alike(api, source.frame, frame):
        return False
    cdef Problem its_own  # and an error only for that frame
    its_own.found = False
    other[0] = Frame(
        frame, around.n - around.radius + index, read_tags(&its_own, api, frame), source.window)
    return not its_own.found and same_scan(source.tags, other.tags)


cdef int half_rows_below(const VSAPI* api, const VSFrame* own, const VSFrame* other) noexcept nogil:
    return (
        (value_of(api, api.getFramePropertiesRO(other), "_Field") == 0)
        - (value_of(api, api.getFramePropertiesRO(own), "_Field") == 0)
    )


cdef void list_neighbours(
    const VSAPI* api, const Surroundings* around, const Frame* source, int field, int planes,
    Pictures* pictures,
) noexcept nogil:
    cdef int woven = source.tags.scan == INTERLACED
    cdef Frame other
    cdef int i, time, plane, parity
    pictures.neighbour_count = 0
    for i in range(2 * around.radius):
        pictures.times[i] = i - around.radius + (i >= around.radius)
        # In pictures from the first of the surroundings.
        time = pictures.times[i] + (around.radius << woven)
        parity = 0
        if woven:
            time += field ^ source.tags.first_field
            parity = (time & 1) ^ source.tags.first_field
        pictures.present[i] = read_alike(api, around, time >> woven, source, &other)
        if pictures.present[i]:
            pictures.neighbour_count = 2 * around.radius
        else:
            other = source[0]
        pictures.parities[i] = (
            parity - field if woven else half_rows_below(api, source.frame, other.frame))
        for plane in range(planes):
            pictures.neighbours[i][plane] = plane_of(api, &other, source, plane, parity, False)
