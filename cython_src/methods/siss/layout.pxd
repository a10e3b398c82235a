# Where the samples of a patch lie, and how their likeness is judged.
#
# A patch has 8 samples a side, in 4 cells of two. Reduced, each cell becomes one sample, which is
# compared with one sample of the patch's central region. The small patch is the 2 central cells.
# Patches are read from a picture of half-sample steps, and one is centred on each of its samples.

cdef enum:
    SIDE = 8
    CELLS = 4
    SPAN = 7  # no sample lies further from its patch's centre
    OVERHANG = 4  # no patch that is centred further outside reaches the output

cdef struct Likeness:
    float threshold  # on the mean squared error of a large patch; a small one gets half
    float sigma_p  # the mean squared error at which a patch's weight falls to 1 / e
    float sigma_l  # the same for one sample's absolute error

cdef struct PatchAxis:
    # All from the patch's centre.
    int[SIDE] read_at
    int[CELLS] centre_at  # the central region's sample for each cell
    int[SIDE] paste_at  # in the output


cdef inline PatchAxis patch_axis(bint doubled) noexcept nogil:
    # Along an axis that keeps its size, every sample is pasted where it was read.
    cdef PatchAxis axis
    cdef int i
    for i in range(SIDE):
        axis.centre_at[i // 2] = 2 * (i // 2) - 3 if doubled else (i >= 6) - (i < 2)
        axis.read_at[i] = 2 * i - 7 if doubled else axis.centre_at[i // 2]
        axis.paste_at[i] = i - 4 if doubled else axis.centre_at[i // 2]
    return axis
