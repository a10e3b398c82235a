# What the user asks of Upscale.

from methods.preset cimport BALANCED, BEST, FAST, Preset
from resample.induction cimport Source

cdef struct Settings:
    Preset preset
    float strength
    float antiring
    Source source
    int radius
