"""The pictures that constants are fitted on, and the others that results are scored on."""

from .lists import scoring_pictures, training_pictures
from .picture import Picture, Pixels, luma

__all__ = ["Picture", "Pixels", "luma", "scoring_pictures", "training_pictures"]
