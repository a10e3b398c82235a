# The learned weights of a doubling. tools/training/doubling.py trains them.
#
# The network has a few units. Each stands for four filters that are mirror images of each other, so
# it can't shift a picture. Its weights are kept by symmetry, which takes a quarter of the work:
# even, odd across, odd down, and odd in both.

from methods.upscale.conditions cimport Conditions

cdef enum:
    SYMMETRIES = 4
    # Where the inputs of each symmetry start, after the even ones.
    ODD_ACROSS = 6
    ODD_DOWN = 10
    ODD_IN_BOTH = 14
    INPUTS = 16
    BENDS = 5  # the even inputs that need no examples
    QUARTER = 4  # of a 4 x 4 pattern: inside, beside that, below that, and the corner
    FEW_UNITS = 2
    MANY_UNITS = 6
    TRAINED_CALM = 16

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
    float[BENDS] smoothing  # and what the bends add to it

cdef struct Network:
    const float* table
    int units
    float calm  # as calm.pxd has it, where calm_for doesn't lower it
    float strength
    bint is_for_chroma

cdef extern Weights weights_for(Network network, const Conditions* conditions) noexcept nogil


cdef inline int first_input(int symmetry) noexcept nogil:
    # Or the end of them all.
    return (
        0 if symmetry == 0 else ODD_ACROSS if symmetry == 1 else ODD_DOWN if symmetry == 2
        else ODD_IN_BOTH if symmetry == 3 else INPUTS
    )


cdef inline float calm_for(Network network, const Conditions* conditions) noexcept nogil:
    # A clean source's faint detail is worth the network's time in chroma, and at a small ratio.
    cdef float clean = max(0.0, min(4 * (0.55 - conditions.coded), 1.0))
    cdef float worth = 1 if network.is_for_chroma else 2 * conditions.smallness
    return max(<float>TRAINED_CALM, network.calm * (1 - worth * clean))
