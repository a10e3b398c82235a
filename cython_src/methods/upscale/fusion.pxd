# What the networks that correct a first doubling see: its own detail, its residual against the
# source, and any neighbours' evidence. tools/training/corrections.py trains them.

from core.rows cimport Rows
from methods.upscale.correction cimport Correction
from motion.search cimport Motion

# `motion` may be NULL. With it, the network acts only where the neighbours are trusted, so a still
# scene, or a frame between two cuts, is left as it is. So is ground that is `flat` for detail_mask.
cdef extern Correction fusion_features(
    Rows* doubled, Rows* source, const Motion* motion, float flat
) noexcept nogil
