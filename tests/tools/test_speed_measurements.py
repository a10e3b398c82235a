"""What the timing code runs and counts. No test here depends on a clock."""

import mmap
import threading

import numpy as np
import pytest
import vapoursynth as vs

from tools.benchmark.contenders import point
from tools.benchmark.speed import timing
from tools.benchmark.speed.footprint import OUTPUT_SAMPLES, peak_memory
from tools.benchmark.speed.pipe import vspipe_rate
from tools.benchmark.speed.sources import unusual_frames
from tools.clips import gray_clip, luma_of


def calling(action):
    """A clip that calls `action(n)` whenever it makes a frame."""

    def enlarge(clip, width, height):
        return clip.std.ModifyFrame(clip, lambda n, f: (action(n), f)[1])

    return timing.doubled(enlarge, gray_clip(np.zeros((8, 8), np.uint8)))


def test_clips_take_turns_on_one_thread_and_no_cache_answers():
    calls, before = [], vs.core.num_threads
    clips = {k: calling(lambda n, k=k: calls.append((k, n, vs.core.num_threads))) for k in "ab"}
    for _ in range(2):
        timing.frame_times(clips, rounds=2)
    rounds = [set(turn) for turn in zip(calls[::2], calls[1::2], strict=True)]
    assert rounds == 2 * [{("a", n, 1), ("b", n, 1)} for n in range(timing.WARM_UP + 2)]
    assert vs.core.num_threads == before


def test_the_median_after_the_warm_up_counts(monkeypatch):
    readings = iter([99] * timing.WARM_UP + [1, 50, 2])
    monkeypatch.setattr(timing, "seconds", lambda action: next(readings))
    assert timing.frame_times({"a": None}, rounds=3) == {"a": 2}
    assert timing.over_znedi3({"znedi3": 6, "a": 2}) == {"znedi3": 1, "a": 3}


def test_a_turn_of_two_frames_counts_both(monkeypatch):
    readings = iter([99, 99] + [1, 9] * 3)
    monkeypatch.setattr(timing, "seconds", lambda action: next(readings))
    assert timing.frame_times({"a": None}, rounds=3, warm_up=1, frames_a_turn=2) == {"a": 5}


def test_a_stream_has_a_frame_in_flight_on_each_thread():
    meeting, arrivals = threading.Barrier(2, timeout=30), []
    blank = vs.core.std.BlankClip(length=2)

    def meet(n, f):
        arrivals.append(meeting.wait())
        return f

    # ModifyFrame runs one call at a time, so each frame has a filter of its own.
    clip = vs.core.std.Interleave([blank.std.ModifyFrame(blank, meet) for _ in range(2)])
    with timing.threads(2):
        timing.stream(clip, range(2))
    assert sorted(arrivals) == [0, 1]


def test_fresh_pages_are_counted():
    def touch_pages(n):
        with mmap.mmap(-1, 100 * mmap.PAGESIZE) as memory:
            memory[:: mmap.PAGESIZE] = bytes(100)

    assert timing.page_faults_per_frame(calling(touch_pages)) == pytest.approx(100, abs=20)
    assert timing.page_faults_per_frame(calling(lambda n: None)) < 20


def through_float(clip, width, height):
    return point(point(clip, width, height, format=vs.GRAYS), width, height, format=vs.GRAY8)


def test_a_float_plane_shows_as_four_bytes_per_sample():
    extra = peak_memory(through_float, 1) - peak_memory(point, 1)
    # In either run, one 8-bit frame may still be held when the next is allocated.
    assert extra / OUTPUT_SAMPLES == pytest.approx(4, abs=1.3)


def test_near_denormal_frames_hold_denormals():
    plane = luma_of(unusual_frames()["Near-denormal"])
    assert np.mean((plane > 0) & (plane < np.finfo(np.float32).smallest_normal)) > 0.2


def test_vspipe_runs_the_named_contender():
    assert vspipe_rate("Lanczos", frames=2) > 0
    with pytest.raises(RuntimeError, match="Unknown"):
        vspipe_rate("Unknown")
