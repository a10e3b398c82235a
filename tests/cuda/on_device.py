"""Tests that need a device. test_simulator.py runs them on the simulator, and on a real GPU."""

import gc
import logging
import sys
import threading
import weakref

import numpy as np
import pytest
import vapoursynth as vs
from numba import config

from tests.cuda.parity import SMALL_CASES, assert_matches, photo_clip
from tools.benchmark.speed.sources import small_footage
from tools.clips import luma_of
from vsupscale import upscale
from vsupscale._cuda import enlarger, gpu
from vsupscale._cuda.lanes import LANES, Lane
from vsupscale._device import cuda_status

SIMULATED = config.ENABLE_CUDASIM


@pytest.fixture(autouse=True)
def many_threads():
    gpu.open_gpu(0)  # its trial picture is not one of a test's
    vs.core.num_threads = 2 * LANES
    gc.collect()  # or an earlier test's clip would lend its lanes
    sys.setswitchinterval(1e-4)  # the simulator waits for its threads by spinning


def quick(clip, device="cuda"):
    return upscale(clip, 6, 4, preset="fast", device=device, strength=0, antiring=0)


def watch(monkeypatch, owner, name, before):
    original = getattr(owner, name)

    def watched(*arguments, **named):
        before(*arguments)
        return original(*arguments, **named)

    monkeypatch.setattr(owner, name, watched)


@pytest.mark.parametrize("case", SMALL_CASES)
def test_frames_in_flight_match_the_plugin(case, monkeypatch):
    name, size, arguments = SMALL_CASES[case]
    together = threading.Barrier(2, timeout=60)
    watch(monkeypatch, Lane, "process", lambda *_: together.wait())
    clip = photo_clip(*size, frames=2)
    assert_matches(upscale(clip, method=name, device="cuda", **arguments), name, clip, arguments)


@pytest.mark.skipif(SIMULATED, reason="too large for the simulator")
@pytest.mark.parametrize("factor", [2, 1.7])
@pytest.mark.parametrize(
    ("name", "arguments"),
    [("Upscale", {"preset": preset}) for preset in ("fast", "balanced", "best")]
    + [("SelfExamples", {})],
)
def test_footage_matches_the_plugin_and_itself(name, arguments, factor):
    clip, arguments = small_footage(vs.YUV420P8), {"factor": factor, **arguments}
    result, again = (upscale(clip, method=name, device="cuda", **arguments) for _ in range(2))
    assert_matches(result, name, clip, arguments)
    assert np.array_equal(luma_of(result), luma_of(again))


def test_lanes_are_few_and_tables_are_uploaded_once(monkeypatch):
    lanes, listings = [], []
    together = threading.Barrier(LANES, timeout=60)
    clip = photo_clip(3, 2, frames=2 * LANES)
    result = quick(clip)
    watch(monkeypatch, Lane, "process", lambda lane, *_: (lanes.append(lane), together.wait()))
    watch(monkeypatch, enlarger, "read_plan", lambda listing, _: listings.append(listing))
    arguments = {"width": 6, "height": 4, "preset": "fast", "strength": 0, "antiring": 0}
    assert_matches(result, "Upscale", clip, arguments)
    assert (len(lanes), len(set(lanes)), len(listings)) == (clip.num_frames, LANES, 1)


def test_a_clip_of_many_sizes_keeps_few_plans(monkeypatch):
    monkeypatch.setattr(enlarger, "KEPT_PLANS", 2)
    listings = []
    watch(monkeypatch, enlarger, "read_plan", lambda listing, _: listings.append(listing))
    parts = [photo_clip(width, 2) for width in (2, 3, 2, 4, 2, 3)]
    result = quick(vs.core.std.Splice(parts, mismatch=True))
    for n, part in enumerate(parts):
        assert np.abs(luma_of(result, n) - luma_of(quick(part, "cpu")).astype(int)).max() <= 1
    assert len(listings) == 4  # the second size was dropped for the third


def test_a_failure_is_a_frame_error_and_the_clip_goes_on(monkeypatch):
    clip = photo_clip(3, 2, frames=LANES + 3)
    result = quick(clip)
    result.get_frame(0)

    def fail(*_):
        raise MemoryError("the GPU is full")

    with monkeypatch.context() as patch:
        patch.setattr(Lane, "each", fail)
        for n in range(1, clip.num_frames - 1):
            with pytest.raises(vs.Error, match="Upscale: CUDA failed: MemoryError: the GPU is"):
                result.get_frame(n)
    last = clip.num_frames - 1
    assert np.abs(luma_of(result, last) - luma_of(quick(clip, "cpu"), last).astype(int)).max() <= 1


def test_a_clip_takes_its_memory_with_it(monkeypatch):
    result, lanes = quick(photo_clip(3, 2)), []
    watch(monkeypatch, Lane, "process", lambda lane, *_: lanes.append(weakref.ref(lane)))
    result.get_frame(0)
    assert lanes[0]()
    del result
    vs.core.std.BlankClip().get_frame(0)  # the frame's thread may not have let go yet
    gc.collect()
    assert not lanes[0]()


def test_a_missing_device_fails_at_once():
    with pytest.raises(vs.Error, match="no CUDA device 99: this machine has cuda:0"):
        upscale(photo_clip(8, 8), device="cuda:99")


def test_auto_takes_the_device_where_it_can(monkeypatch, caplog):
    clip, pictures = photo_clip(3, 2), []
    assert cuda_status().startswith("cuda:0 is ")
    watch(monkeypatch, Lane, "process", lambda *_: pictures.append(1))
    with caplog.at_level(logging.INFO, "vsupscale"):
        upscale(photo_clip(8, 8), method="layered", device="auto").get_frame(0)
    assert not pictures
    assert "only Upscale and SelfExamples have a CUDA path" in caplog.text
    quick(clip, "auto").get_frame(0)
    assert pictures


def test_a_device_that_cannot_run_a_kernel_fails_at_once(monkeypatch):
    def fail(*_):
        raise RuntimeError("unsupported architecture")

    gpu.open_gpu.cache_clear()
    monkeypatch.setattr(gpu, "compiled", fail)
    monkeypatch.setattr(gpu, "OLDEST_GPU", (0, 0))  # the simulator claims to be 5.2
    monkeypatch.setattr(gpu, "OLDEST_DRIVER", (0, 0))
    with pytest.raises(vs.Error, match=r"cannot run a kernel \(RuntimeError: unsupported arch"):
        quick(photo_clip(3, 2))
