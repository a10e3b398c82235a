from libc.string cimport memcmp

from plugin.frames cimport check_readable, info_of, plane_of
from plugin.problem cimport Problem
from plugin.properties cimport BOTTOM_FIELD, INTERLACED, PROGRESSIVE, Tags, read_tags
from plugin.vapoursynth cimport VSVideoFormat, VSVideoInfo


cdef bint same_scan(Tags a, Tags b) noexcept nogil:
    if a.scan == INTERLACED or b.scan == INTERLACED:
        return a.scan == b.scan and a.first_field == b.first_field
    return (a.scan == PROGRESSIVE) == (b.scan == PROGRESSIVE)


cdef bint read_alike(
    const VSAPI* api, const Surroundings* around, int index, const Frame* source, Frame* other
) noexcept nogil:
    cdef const VSFrame* frame = around.frames[index]
    if frame == NULL:
        return False
    cdef Problem its_own  # and an error only for that frame
    its_own.found = False
    other[0] = Frame(
        frame, around.n - around.radius + index, read_tags(&its_own, api, frame), source.window)
    check_readable(&its_own, api, frame)
    cdef VSVideoInfo ours = info_of(api, source.frame)
    cdef VSVideoInfo theirs = info_of(api, frame)
    return (
        not its_own.found and same_scan(source.tags, other.tags)
        and ours.width == theirs.width and ours.height == theirs.height
        and memcmp(&ours.format, &theirs.format, sizeof(VSVideoFormat)) == 0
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
        pictures.parities[i] = parity - field if woven else (
            (other.tags.scan == BOTTOM_FIELD) - (source.tags.scan == BOTTOM_FIELD))
        for plane in range(planes):
            pictures.neighbours[i][plane] = plane_of(api, &other, source, plane, parity, False)
