"""Enlarges NumPy images. NumPy is imported on first use."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import vapoursynth as vs

from vsupscale._device import CPU, run_filter
from vsupscale._methods import DEFAULT_METHOD, filter_name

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

    from vsupscale._alpha import run_filter_with_alpha

    array = np.asarray(array)
    if array.dtype.name not in _SAMPLE_FORMATS:
        types = ", ".join(_SAMPLE_FORMATS)
        raise TypeError(f"upscale_array: the type must be one of {types}, got {array.dtype}")
    if array.ndim < 2 or array.shape[2:] not in ((), (3,), (4,)) or array.size == 0:
        raise ValueError(
            f"upscale_array: the shape must be H×W, H×W×3 or H×W×4 and not empty, got {array.shape}"
        )

    image = np.atleast_3d(array)
    arguments |= {"width": width, "height": height}
    given = {name: value for name, value in arguments.items() if value is not None}
    run = run_filter_with_alpha if image.shape[2] == 4 else run_filter
    clip = run(filter_name(method), arrays_to_clip(lambda n: image, 1), given, device)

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


def arrays_to_clip(image_of: Callable[[int], NDArray[Any]], length: int) -> vs.VideoNode:
    """A full-range clip of H×W×C images. With 2 or 4 channels, the last becomes `_Alpha`."""
    import numpy as np

    first = image_of(0)
    height, width, channels = first.shape
    gray = vs.core.get_video_format(_SAMPLE_FORMATS[first.dtype.name])

    def clip_of(family: vs.ColorFamily, first_channel: int) -> vs.VideoNode:
        def fill(n: int, f: vs.VideoFrame) -> vs.VideoFrame:
            frame, image = f.copy(), image_of(n)
            for index in range(frame.format.num_planes):
                np.asarray(frame[index])[:] = image[..., first_channel + index]
            frame.props["_Range"] = vs.RANGE_FULL
            return frame

        layout = gray.replace(color_family=family).id
        blank = vs.core.std.BlankClip(width=width, height=height, format=layout, length=length)
        return vs.core.std.ModifyFrame(blank, blank, fill)

    clip = clip_of(vs.RGB if channels > 2 else vs.GRAY, 0)
    return clip if channels % 2 else vs.core.std.ClipToProp(clip, clip_of(vs.GRAY, channels - 1))
