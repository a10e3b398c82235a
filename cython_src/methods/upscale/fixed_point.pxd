# A doubling's weights as 16-bit fractions, scaled so that no input can overflow a sum.
#
# patterns.pyx scales each sample's inputs up until the largest fills a short, and what its filters
# sense until their energy does. One factor on the results undoes all that.

from methods.upscale.network cimport INPUTS, MANY_UNITS, QUARTER, SYMMETRIES, Weights

cdef enum:
    DRAWN = SYMMETRIES * QUARTER + 1  # what a unit adds to: a pattern, and the source sample

cdef struct Pair:
    # To fill a vector with. The two are the same, but for the patterns.
    short first
    short second

cdef struct FixedWeights:
    int units
    Pair[MANY_UNITS][INPUTS] sensing
    Pair[MANY_UNITS][INPUTS] shaping
    Pair[SYMMETRIES][MANY_UNITS][MANY_UNITS] mixing  # to a gate, from the energies
    Pair[MANY_UNITS] bias
    Pair[DRAWN][MANY_UNITS >> 1] patterns  # by symmetry and place, for two units each
    Pair gain
    float quiet  # in the units of what is sensed
    int least  # inputs are scaled as if the largest were at least this, or `quiet` would overflow
    float back  # the factor on the results, but for each sample's own scales and fade

cdef extern void fix_weights(const Weights* weights, int units, FixedWeights* fixed) noexcept nogil
