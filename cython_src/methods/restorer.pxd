# What a method of restoring a picture with its neighbours provides. It keeps the picture's size.
# Formats, field orders and the search are not its concern.

from core.rows cimport Rows
from methods.method cimport Neighbours
from motion.search cimport Motion

cdef enum Subject:
    NOTHING, ITS_CONDITIONS, ITS_TILES, ITS_FEATURES

cdef struct Observer:
    # For training and for hints. Floats are shown by row, channel and column, after those three
    # sizes as ints. A method that has shown its subject may stop.
    Subject subject
    void* context
    void (*show)(void* context, Subject subject, const void* data, size_t size) noexcept nogil

cdef struct Shot:
    # One plane, at an even width. The one that was searched comes first.
    int plane
    bint is_first
    bint is_chroma
    Rows* source  # in floats and not yet read, as its neighbours are
    Neighbours neighbours
    const Motion* motion
    const void* findings  # which the first plane may leave for the others
    Observer observer

cdef struct Restorer:
    # Makes a frame of a field with this parity, in shorts, for the search and the warp. If it is
    # NULL the pictures are used as they are, at an even height.
    Rows* (*as_frame)(Rows* field, int parity) noexcept nogil
    # What to add to the base, or NULL for nothing.
    Rows* (*change)(const void* settings, Shot* shot) noexcept nogil
    bint base_is_first_neighbour  # and not the source
