# The learned weights of a doubling. tools/training/doubling.py trains them.
#
# The network has a few units. Each stands for four filters that are mirror images of each other, so
# it can't shift a picture. Its weights are kept by symmetry, which takes a quarter of the work:
# even, odd across, odd down, and odd in both.

from core.arena cimport Arena
from methods.upscale.settings cimport Settings

cdef enum:
    SYMMETRIES = 4
    # Where the inputs of each symmetry start, after the even ones.
    ODD_ACROSS = 6
    ODD_DOWN = 10
    ODD_IN_BOTH = 14
    INPUTS = 16
    QUARTER = 4  # of a 4 x 4 pattern: inside, beside that, below that, and the corner
    FEW_UNITS = 2
    MANY_UNITS = 6

cdef struct Weights:
    # All floats. The first two are examples.pxd's; an energy well below `quiet` moves no gate.
    float log_softness
    float log_floor
    float log_quiet
    float gain  # on the blended examples
    # Each of these is packed for the number of units.
    float[MANY_UNITS * INPUTS] sensing  # filters whose energies set the gates
    float[MANY_UNITS * INPUTS] shaping  # filters that pass the gates; blind to ramps
    float[MANY_UNITS * SYMMETRIES * MANY_UNITS] mixing  # to a gate, from the energies
    float[MANY_UNITS] bias  # of a gate
    float[MANY_UNITS * SYMMETRIES * QUARTER] patterns  # what a unit adds to the band
    float[MANY_UNITS] cleaning  # what a unit adds to the source sample
    float[ODD_ACROSS] smoothing  # and what the even inputs add to it

cdef struct Network:
    int units
    Weights[2] ends  # for a noisiness of 0 and of 1

# For a picture's first doubling, or for a later one. The weights follow the user's settings.
cdef extern Network* make_network(Arena* arena, const Settings* settings, bint later) noexcept nogil
cdef extern Weights weights_at(const Network* network, float noise) noexcept nogil


cdef inline float noisiness(float noise) noexcept nogil:
    # From 0 to 0.75: the networks know no noise above 6.
    return min(noise / (noise + 2), <float>0.75)
