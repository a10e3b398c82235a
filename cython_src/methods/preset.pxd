# How much time a method may take.

cdef enum Preset:
    FAST, BALANCED, BEST
