"""Enlarges VapourSynth clips."""

from typing import Any

import vapoursynth as vs

from vsupscale._device import CPU, run_filter
from vsupscale._methods import DEFAULT_METHOD, filter_name


def upscale(
    clip: vs.VideoNode,
    width: int | None = None,
    height: int | None = None,
    *,
    method: str = DEFAULT_METHOD,
    device: str = CPU,
    **arguments: Any,
) -> vs.VideoNode:
    """Enlarges a clip with one of the plugin's filters.

    Args:
        clip: Any clip that `core.resize` takes.
        width: The new width. With only one side given, the frame keeps its proportions;
            with neither, and no `factor`, it doubles.
        height: The new height.
        method: "upscale", "self_examples", "layered", "edge_stats" or "siss", or the filter's
            own name, such as "SelfExamples".
        device: "cpu", "cuda", "cuda:N", or "auto" for CUDA where it can be used.
        **arguments: The filter's other arguments, such as `factor`, `preset` or `src_left`.
            One that is None keeps its default.

    Raises:
        ValueError: `method` or `device` is not one of the above.
        vapoursynth.Error: The filter refuses an argument, or the device cannot be used.
    """
    arguments = {"width": width, "height": height, **arguments}
    given = {name: value for name, value in arguments.items() if value is not None}
    return run_filter(filter_name(method), clip, given, device)
