# Which learned tables serve each preset. docs/training.md says how they are made.

from methods.upscale.network cimport Network
from methods.upscale.settings cimport Settings

cdef struct Tables:
    Network first  # doubling
    Network later
    # Convolutional networks that correct the first doubling.
    const float* fusion
    bint fuses_alone  # whether it also serves a picture with no neighbours
    const float* guidance  # may be NULL

cdef extern Tables luma_tables(const Settings* settings) noexcept nogil
# For chroma with fewer samples than luma has.
cdef extern Tables chroma_tables(const Settings* settings) noexcept nogil
