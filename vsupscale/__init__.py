"""Enlarges video with small trained networks and neighbouring frames."""

from vsupscale._arrays import upscale_array
from vsupscale._clips import upscale

__all__ = ["upscale", "upscale_array"]
