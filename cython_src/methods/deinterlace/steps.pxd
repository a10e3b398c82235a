# Deinterlace: makes the rows that a top field lacks. A bottom field is turned upside down for it.
# tools/training/deinterlacing.py trains the networks.

from methods.restorer cimport Restorer

cdef enum:
    # The neighbours, which are all present. Time runs towards the partner, whose rows are the base.
    PARTNER = 0  # the other field of the same frame
    OPPOSITE = 1  # the field of that parity on the other side
    SAME_AFTER = 2
    SAME_BEFORE = 3
    FIELDS_AROUND = 4

# Its settings are a Preset.
cdef extern Restorer deinterlacer() noexcept nogil
