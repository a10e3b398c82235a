"""The output depends on neither the thread count nor the order of requests."""

import numpy as np
import pytest
import vapoursynth as vs

from tests.plugin.sources import at_depth, many_layouts, photo, spliced
from tools.clips import planes_of


@pytest.fixture(autouse=True)
def restore_threads():
    before = vs.core.num_threads
    yield
    vs.core.num_threads = before


def samples_of(frame):
    return b"".join(np.asarray(plane).tobytes() for plane in frame)


def assert_frames_are_as_if_alone(make, clip, threads, rounds):
    alone = [samples_of(make(clip).get_frame(n)) for n in range(clip.num_frames)]
    assert len(set(alone)) == len(alone)
    vs.core.num_threads = threads
    order = np.random.default_rng(threads).permutation(rounds * len(alone)).tolist()
    result = make(clip * rounds)
    requests = [result.get_frame_async(n) for n in order]
    for n, request in zip(order, requests, strict=True):
        assert samples_of(request.result(timeout=120)) == alone[n % len(alone)], n


@pytest.mark.parametrize("threads", [1, 8])
def test_threads_and_order_change_nothing(any_filter, threads):
    assert_frames_are_as_if_alone(any_filter, many_layouts(), threads, rounds=2)


def test_many_sizes_under_many_threads(scale):
    families = ["Gray", "RGB", "420"]
    frames = [photo(families[n % 3], 8 + 2 * n, 30 - 2 * (n % 11)) for n in range(20)]
    clip = spliced([at_depth(frame, "single") for frame in frames])
    assert_frames_are_as_if_alone(lambda clip: scale(clip, 40, 36), clip, threads=16, rounds=10)


def test_the_callers_arithmetic_is_left_alone(any_filter):
    # Denormals are flushed while a frame is made, on threads that other filters use too.
    vs.core.num_threads = 1
    tiny = np.float32(1e-40)
    seen = []

    def multiply(n, f):
        seen.append(tiny * np.float32(2))
        return f

    result = any_filter(photo())
    planes_of(result.std.ModifyFrame(result, multiply))
    assert seen[0] > tiny
