"""Enlarges video by finding, in each frame, examples of its own edges."""

from vsupscale._arrays import upscale_array
from vsupscale._clips import upscale

__all__ = ["upscale", "upscale_array"]
