# Which learned tables serve each preset. docs/training.md says how they are made.

from methods.upscale.network cimport Network
from methods.upscale.settings cimport Settings

cdef struct Tables:
    Network first  # doubling
    Network later
    # Convolutional networks that correct the first doubling, in this order. They see:
    const float* detail  # the picture alone; may be NULL
    const float* guidance  # its luma; may be NULL
    const float* fusion  # its neighbours
    float flat  # where the mask of that last one starts to rise

cdef extern Tables luma_tables(const Settings* settings) noexcept nogil
# For chroma with fewer samples than luma has.
cdef extern Tables chroma_tables(const Settings* settings) noexcept nogil
