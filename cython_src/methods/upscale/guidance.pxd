# Lets luma guide chroma that has fewer samples. tools/training/chroma.py trains the network.
#
# Luma is brought to chroma's grid and doubled as chroma is. What that loses of it, scaled by how
# the two vary together nearby, is likely what chroma's doubling lacks. A network decides how much.

from core.arena cimport Arena
from core.grid cimport Shape
from core.rows cimport Rows
from methods.upscale.conditions cimport Conditions
from methods.upscale.correction cimport Correction
from methods.upscale.network cimport Network
from resample.polyphase cimport Resampling

cdef struct Guidance:
    # From luma's grid.
    Resampling* to_coarse
    Resampling* to_fine

cdef extern Guidance* make_luma_guide(
    Arena* arena, Shape luma, Shape chroma, Shape doubled
) noexcept nogil
# `network` made `doubled` of `source`.
cdef extern Correction guidance_features(
    const Guidance* guidance, Network network, const Conditions* conditions, Rows* doubled,
    Rows* source, Rows* luma,
) noexcept nogil
