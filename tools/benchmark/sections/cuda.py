"""Speed of the CUDA path where there is a GPU, its kernels' work, and its cost to the host."""

import os
import sys
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
import vapoursynth as vs

from tools.benchmark.page import Run, table
from tools.benchmark.speed.host_share import host_shares
from tools.benchmark.speed.kernel_work import HEIGHT, WIDTH, kernel_work
from tools.benchmark.speed.sources import small_footage
from tools.benchmark.speed.timing import LOOPS, seconds, stream, uncached
from tools.clips import luma_of
from vsupscale import upscale
from vsupscale._device import cuda_status

CASES: dict[str, dict[str, Any]] = {
    "fast": {"preset": "fast"},
    "balanced": {"preset": "balanced"},
    "best": {"preset": "best"},
    "best, radius=2": {"preset": "best", "radius": 2},
    "SelfExamples": {"method": "self_examples"},
}
FRAMES = 100


def _has_gpu() -> bool:
    if os.environ.get("NUMBA_ENABLE_CUDASIM", "0") != "0":
        return False
    try:
        upscale(small_footage(), device="cuda")
    except vs.Error:
        return False
    return True


def _frame_rate(clip: vs.VideoNode) -> float:
    stream(clip, range(FRAMES))  # compiles the kernels and fills the pools
    return FRAMES / seconds(partial(stream, clip, range(FRAMES, 2 * FRAMES)))


def _row(arguments: dict[str, Any]) -> dict[str, object]:
    source = small_footage(vs.YUV420P8) * LOOPS
    on_gpu, on_cpu = (
        uncached(upscale(source, 1920, 1080, device=device, **arguments))
        for device in ("cuda", "cpu")
    )
    return {
        "GPU, fps": _frame_rate(on_gpu),
        "CPU, fps": _frame_rate(on_cpu),
        "Largest difference": int(np.abs(luma_of(on_gpu).astype(int) - luma_of(on_cpu)).max()),
    }


def measure(run: Run) -> Iterator[str]:
    yield from on_a_gpu()
    if sys.platform == "linux" and find_spec("numba_cuda"):
        yield f"""The compiled kernels, [run on the CPU](cuda-internals.md#the-stand-in-driver),
            double one frame of {WIDTH}×{HEIGHT} footage as YUV420P8. Instructions are PTX's, for
            all planes, over the samples of the output's luma. A warp counts as 32 of its slowest
            thread. Registers, and spills in bytes, are the most of any kernel, by `ptxas` for
            sm_86. None of this is a time."""
        yield table("", kernel_work(CASES))
        yield """What is left for the CPU, with a stand-in driver that runs no kernel and copies
            nothing: one frame from 1080p to 4K as YUV420P8, on one thread. The memory is one
            stream's, with the tables and the sources that are kept."""
        yield table("", host_shares(CASES), ".2f")


def on_a_gpu() -> Iterator[str]:
    if not _has_gpu():
        yield "This run found no GPU to use, so the [CUDA path](cuda.md) was not timed."
        return
    yield f"""Footage from 640×360 to 1920×1080 as YUV420P8, with {vs.core.num_threads} threads and
        transfers included. Here {cuda_status()}."""
    yield table("", {name: _row(arguments) for name, arguments in CASES.items()}, ".1f")
