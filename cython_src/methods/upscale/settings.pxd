# What the user asks of Upscale.

from methods.upscale.appraisal cimport Appraisal
from resample.induction cimport Source

cdef enum Preset:
    FAST, BALANCED, BEST

cdef struct Settings:
    Preset preset
    float strength
    float antiring
    Source source
    bint has_verdict  # for training: whether to use this in place of each picture's appraisal
    Appraisal verdict
