"""Chooses where a filter runs. Everything that takes a `device` goes through here."""

import ctypes
import logging
import re
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import vapoursynth as vs

from vsupscale._cuda.gate import the_gate
from vsupscale._methods import parameters, plugin

if TYPE_CHECKING:
    from vsupscale._cuda.gpu import Gpu

CPU = "cpu"
CUDA_FILTERS = ("Upscale", "SelfExamples")
MOST_OVERLAP = 16  # frames in flight whose sources stay on the GPU

_log = logging.getLogger("vsupscale")


class _Unavailable(Exception):
    """Why CUDA cannot be used, and the remedy if there is one."""


def check_device(device: str) -> str:
    """Returns `device` if it is spelled as a device, whether or not one is there."""
    if not isinstance(device, str) or not re.fullmatch(r"cpu|auto|cuda(:[0-9]+)?", device):
        raise ValueError(f'device must be "cpu", "cuda", "cuda:N" or "auto", got {device!r}')
    return device


def _one_line(error: Exception) -> str:
    """Numba's first line often says only where it failed, and the next says why."""
    lines = [line.strip().rstrip(".:") for line in str(error).splitlines() if line.strip()]
    return ": ".join(lines[:2]) or type(error).__name__


def _count_gpus() -> int:
    try:
        from vsupscale._cuda.gpu import count_gpus
    except Exception as error:  # a broken installation can raise anything
        raise _Unavailable(
            f'CUDA needs its packages ({_one_line(error)}): pip install "vsupscale[cuda]"'
        ) from error
    try:
        return count_gpus()
    except Exception as error:
        raise _Unavailable(
            f"CUDA does not start ({_one_line(error)}): "
            "it needs an NVIDIA GPU, with a driver for CUDA 13"
        ) from error


def _open_gpu(index: int) -> "Gpu":
    count = _count_gpus()
    if index >= count:
        known = ", ".join(f"cuda:{i}" for i in range(count)) or "none"
        raise _Unavailable(f"there is no CUDA device {index}: this machine has {known}")
    from vsupscale._cuda.gpu import known_cause, open_gpu

    try:
        return open_gpu(index)
    except Exception as error:
        cause = known_cause(index, error) or f"{type(error).__name__}: {_one_line(error)}"
        raise _Unavailable(f"CUDA device {index} cannot run a kernel ({cause})") from error


def cuda_status() -> str:
    """Says in one line which CUDA devices can be used, or why none can."""

    def status(index: int) -> str:
        try:
            return f"cuda:{index} is {_open_gpu(index).name}"
        except _Unavailable as reason:
            return str(reason)

    try:
        return "; ".join(map(status, range(_count_gpus()))) or "not available: no device"
    except _Unavailable as reason:
        return f"not available: {reason}"


def offloaded(
    name: str, clip: vs.VideoNode, arguments: Mapping[str, Any], enlarge: Callable[..., object]
) -> vs.VideoNode:
    """The filter, with its planes left to `enlarge`. It must have accepted the arguments."""
    # Internal's signature is open, so VapourSynth does not convert them as it would for the filter.
    kinds = {parameter.name: parameter.kind for parameter in parameters(name)}
    typed = {}
    for key, value in arguments.items():
        convert = {"int": int, "float": float}.get(kinds[key.strip("_")])
        if convert and value is not None:
            value = convert(value[0] if isinstance(value, list | tuple) else value)
        typed[key] = value
    result: vs.VideoNode = plugin().Internal(
        "offload", clip, filter=name, enlarge=enlarge, gate=ctypes.addressof(the_gate()), **typed
    )
    return result


def _on_gpu(
    name: str, clip: vs.VideoNode, arguments: Mapping[str, Any], index: int
) -> vs.VideoNode:
    if name not in CUDA_FILTERS:
        raise _Unavailable(f"only {' and '.join(CUDA_FILTERS)} have a CUDA path")
    gpu = _open_gpu(index)
    from vsupscale._cuda.core.samples import MOST_NEIGHBOURS
    from vsupscale._cuda.enlarger import Enlarger

    kept_frames = min(vs.core.num_threads, MOST_OVERLAP)
    if arguments.get("radius"):
        kept_frames += 2 * MOST_NEIGHBOURS  # frames are not asked for strictly in order
    return offloaded(name, clip, arguments, Enlarger(name, gpu, kept_frames))


def run_filter(
    name: str, clip: vs.VideoNode, arguments: Mapping[str, Any], device: str
) -> vs.VideoNode:
    """Applies the plugin's filter `name` on `device`."""
    check_device(device)
    # Made for any device: it judges the arguments, and costs nothing until a frame is asked for.
    on_cpu: vs.VideoNode = getattr(plugin(), name)(clip, **arguments)
    if device == CPU:
        return on_cpu
    try:
        return _on_gpu(name, clip, arguments, int(device.partition(":")[2] or 0))
    except _Unavailable as reason:
        if device != "auto":
            raise vs.Error(f'{name}: {reason}. Device "cpu" or "auto" will work') from reason
        _log.info("%s runs on the CPU: %s", name, reason)
        return on_cpu
