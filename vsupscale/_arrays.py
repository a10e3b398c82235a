"""Enlarges NumPy images. NumPy is imported on first use."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import vapoursynth as vs

from vsupscale._clips import upscale
from vsupscale._device import CPU
from vsupscale._methods import DEFAULT_METHOD

if TYPE_CHECKING:
    from numpy.typing import NDArray

_SAMPLE_FORMATS = {
    "uint8": vs.GRAY8,
    "uint16": vs.GRAY16,
    "float16": vs.GRAYH,
    "float32": vs.GRAYS,
    "float64": vs.GRAYS,
}


def upscale_array(
    array: NDArray[Any],
    width: int | None = None,
    height: int | None = None,
    *,
    method: str = DEFAULT_METHOD,
    device: str = CPU,
    **arguments: Any,
) -> NDArray[Any]:
    """Enlarges an image, and returns a new array of the same layout and type.

    Args:
        array: H×W (grey), H×W×3 (RGB) or H×W×4 (RGB and straight alpha). uint8 and uint16 use
            their full range; floats run from 0 to 1, and float64 is worked on as float32.
        width: As for `upscale`, like the arguments after it. With `format`, the result has
            that format's sample type.

    Raises:
        TypeError: The array's type is none of the above.
        ValueError: Its shape is none of the above, or it is empty.
    """
    import numpy as np

    array = np.asarray(array)
    if array.dtype.name not in _SAMPLE_FORMATS:
        types = ", ".join(_SAMPLE_FORMATS)
        raise TypeError(f"upscale_array: the type must be one of {types}, got {array.dtype}")
    if array.ndim < 2 or array.shape[2:] not in ((), (3,), (4,)) or array.size == 0:
        raise ValueError(
            f"upscale_array: the shape must be H×W, H×W×3 or H×W×4 and not empty, got {array.shape}"
        )

    planes = list(np.moveaxis(np.atleast_3d(array), 2, 0))
    clip = _still_clip(planes[:3])
    if planes[3:]:
        clip = vs.core.std.ClipToProp(clip, _still_clip(planes[3:]))
    clip = upscale(clip, width, height, method=method, device=device, **arguments)

    result = frame_to_array(clip.get_frame(0))
    return result if arguments.get("format") else result.astype(array.dtype, copy=False)


def frame_to_array(frame: vs.VideoFrame) -> NDArray[Any]:
    """Copies a grey or RGB frame, with its alpha if it has one."""
    import numpy as np

    planes = [np.asarray(frame[index]) for index in range(frame.format.num_planes)]
    alpha = frame.props.get("_Alpha")
    if isinstance(alpha, vs.VideoFrame):
        planes.append(np.asarray(alpha[0]))
    return np.stack(planes, axis=2) if len(planes) > 1 else planes[0].copy()


def _still_clip(planes: Sequence[NDArray[Any]]) -> vs.VideoNode:
    import numpy as np

    height, width = planes[0].shape
    gray = vs.core.get_video_format(_SAMPLE_FORMATS[planes[0].dtype.name])
    video_format = gray.replace(color_family=vs.RGB) if len(planes) == 3 else gray
    blank = vs.core.std.BlankClip(width=width, height=height, format=video_format.id, length=1)

    def fill(n: int, f: vs.VideoFrame) -> vs.VideoFrame:
        frame = f.copy()
        for index, plane in enumerate(planes):
            np.asarray(frame[index])[:] = plane
        frame.props["_Range"] = vs.RANGE_FULL
        return frame

    return vs.core.std.ModifyFrame(blank, blank, fill)
