# Layered, after Hegde, Tuzel and Porikli: small steps, each of which rebuilds the edge layer from
# similar patches, boosts the detail layer, and ends with induction. Ringing is removed last.

from methods.layered.patches cimport SearchSettings
from methods.method cimport Method
from resample.induction cimport Source

cdef struct LayeredSettings:
    float beta  # the exponent of the detail curve; 1 turns it off
    SearchSettings search
    float antiring
    Source source

# Its settings are a LayeredSettings.
cdef extern Method layered_method() noexcept nogil
