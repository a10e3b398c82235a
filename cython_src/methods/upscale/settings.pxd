# What the user asks of Upscale.

from resample.induction cimport Source

cdef enum Preset:
    FAST, BALANCED, BEST

cdef struct Settings:
    Preset preset
    float strength
    float antiring
    Source source
    int radius
