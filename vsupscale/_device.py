"""Chooses where a filter runs. Everything that takes a `device` goes through here."""

import logging
import re
from collections.abc import Mapping
from typing import Any

import vapoursynth as vs

from vsupscale._methods import plugin

CPU = "cpu"

_log = logging.getLogger("vsupscale")


def check_device(device: str) -> str:
    """Returns `device` if it is spelled as a device, whether or not one is there."""
    if not isinstance(device, str) or not re.fullmatch(r"cpu|auto|cuda(:[0-9]+)?", device):
        raise ValueError(f'device must be "cpu", "cuda", "cuda:N" or "auto", got {device!r}')
    return device


def cuda_status() -> str:
    """Says in one line which CUDA devices can be used, or why none can."""
    return "not available: this build has no CUDA path"


def run_filter(
    name: str, clip: vs.VideoNode, arguments: Mapping[str, Any], device: str
) -> vs.VideoNode:
    """Applies the plugin's filter `name` on `device`."""
    if check_device(device) == "auto":
        _log.info("using the CPU, as CUDA is %s", cuda_status())
    elif device != CPU:
        raise vs.Error(f'{name}: CUDA is {cuda_status()}; use device "cpu" or "auto"')
    result: vs.VideoNode = getattr(plugin(), name)(clip, **arguments)
    return result
