"""Reads what the plugin's private function shows of a restorer's work."""

import numpy as np
import vapoursynth as vs

from tools.clips import Plane


def unpacked(data: bytes) -> Plane:
    """By channel, row and column. cython_src/methods/restorer.pxd has the layout."""
    shape = np.frombuffer(data, np.int32, 3)
    return np.frombuffer(data, np.float32, offset=shape.nbytes).reshape(shape).swapaxes(0, 1)


def observed(frame: vs.VideoFrame, name: str = "Observed") -> Plane:
    return unpacked(frame.props[name])
