# Denoise: judges the noise, averages the neighbours that it can explain, and lets a network decide
# how much of that and of a blur to keep. tools/training/denoising.py trains the networks.

from methods.preset cimport Preset
from methods.restorer cimport Restorer

cdef struct DenoiseSettings:
    Preset preset
    float[3] strength
    float[3] noise  # in levels; below 0 where it is to be judged

cdef extern Restorer denoiser() noexcept nogil
