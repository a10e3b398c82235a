"""Frames in flight, what they keep on the GPU, and failures."""

import gc
import logging
import threading
import weakref

import numpy as np
import pytest
import vapoursynth as vs

from tests.cuda.matching import assert_matches, check, moving_clip, photo_clip
from tools.clips import luma_of
from vsupscale import upscale
from vsupscale._cuda import enlarger, gpu
from vsupscale._cuda.streams import STREAMS, Stream
from vsupscale._device import cuda_status


@pytest.fixture(autouse=True)
def many_threads():
    vs.core.num_threads = 2 * STREAMS
    gc.collect()  # or an earlier test's clip would lend its streams


def quick(clip, device="cuda"):
    return upscale(clip, 6, 4, preset="fast", device=device, strength=0, antiring=0)


def watch(monkeypatch, owner, name, before):
    original = getattr(owner, name)

    def watched(*arguments, **named):
        before(*arguments)
        return original(*arguments, **named)

    monkeypatch.setattr(owner, name, watched)


def test_frames_in_flight_share_their_neighbours(monkeypatch):
    together = threading.Barrier(2, timeout=300)
    watch(monkeypatch, Stream, "process", lambda *_: together.wait())
    clip = moving_clip(18, 10, 24, vs.YUV420P16)  # more frames than are kept
    check("Upscale", clip, range(clip.num_frames), preset="fast", radius=1)


def test_streams_are_few_and_tables_are_uploaded_once(monkeypatch):
    streams, listings = [], []
    together = threading.Barrier(STREAMS, timeout=300)
    clip = photo_clip(3, 2, frames=2 * STREAMS)
    result = quick(clip)
    watch(
        monkeypatch, Stream, "process", lambda stream, *_: (streams.append(stream), together.wait())
    )
    watch(monkeypatch, enlarger, "read_plan", lambda listing, _: listings.append(listing))
    assert_matches(result, quick(clip, "cpu"), range(clip.num_frames), 1)
    assert (len(streams), len(set(streams)), len(listings)) == (clip.num_frames, STREAMS, 1)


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
    clip = photo_clip(3, 2, frames=STREAMS + 3)
    result = quick(clip)
    result.get_frame(0)

    def fail(*_):
        raise MemoryError("the GPU is full")

    with monkeypatch.context() as patch:
        patch.setattr(Stream, "launch", fail)
        for n in range(1, clip.num_frames - 1):
            with pytest.raises(vs.Error, match="Upscale: CUDA failed: MemoryError: the GPU is"):
                result.get_frame(n)
    last = clip.num_frames - 1
    assert np.abs(luma_of(result, last) - luma_of(quick(clip, "cpu"), last).astype(int)).max() <= 1


def test_a_clip_takes_its_memory_with_it(monkeypatch):
    result, streams = quick(photo_clip(3, 2)), []
    watch(monkeypatch, Stream, "process", lambda stream, *_: streams.append(weakref.ref(stream)))
    result.get_frame(0)
    assert streams[0]()
    del result
    vs.core.std.BlankClip().get_frame(0)  # the frame's thread may not have let go yet
    gc.collect()
    assert not streams[0]()


def test_a_missing_device_fails_at_once():
    with pytest.raises(vs.Error, match="no CUDA device 99: this machine has cuda:0"):
        upscale(photo_clip(8, 8), device="cuda:99")


def test_auto_takes_the_device_where_it_can(monkeypatch, caplog):
    clip, pictures = photo_clip(3, 2), []
    assert cuda_status().startswith("cuda:0 is ")
    watch(monkeypatch, Stream, "process", lambda *_: pictures.append(1))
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
    monkeypatch.setattr(gpu, "kernel_of", fail)
    with pytest.raises(vs.Error, match=r"cannot run a kernel \(RuntimeError: unsupported arch"):
        quick(photo_clip(3, 2))
