"""The kernels' own functions, compiled for the CPU, against the plugin."""

import numpy as np
import pytest
import vapoursynth as vs

from tests.cuda.host import Host, run_with
from tests.cuda.parity import assert_matches, photo_clip
from tools.benchmark.speed.sources import small_footage
from tools.clips import gray_clip

ROUNDING = 0.02  # of a level, where the output is finer than that


def check(name, clip, levels=ROUNDING, **arguments):
    assert_matches(run_with(Host(), name, clip, **arguments), name, clip, arguments, levels)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("Upscale", {"preset": "fast"}),
        ("Upscale", {"width": 1920, "height": 1080}),
        ("Upscale", {"width": 1100, "height": 618}),
        ("SelfExamples", {"width": 960, "height": 540}),
    ],
)
def test_a_frame_of_footage(name, arguments):
    check(name, small_footage(vs.YUV420P16)[0], **arguments)


@pytest.mark.parametrize(
    "arguments",
    [
        {"factor": 1.02},
        {"factor": 1.06},
        {"factor": 5},
        {"width": 100, "height": 38},
        {"width": 30, "height": 90},
        {"source_kernel": "lanczos", "noise": 0},
        {"noise": 8, "strength": 3, "antiring": 2},
        {"strength": 0, "antiring": 0},
        {"src_left": 1.3, "src_top": -2, "src_width": 40.5, "width": 99, "height": 77},
    ],
    ids=str,
)
def test_upscale_takes_its_arguments(arguments):
    check("Upscale", photo_clip(54, 38, format=vs.GRAYS), **arguments)


@pytest.mark.parametrize(
    "arguments",
    [
        {"factor": 3},
        {"factor": 1.7, "texture": 0.2},
        {"width": 100, "height": 38},
        {"width": 54, "height": 60},
        {"steps": ["8:7", "2:1"], "patch": 9, "window": 20},
        {"steps": ["3:2", "7:6"], "patch": 3, "window": 1},
        {"steps": "6:5", "patch": 7, "window": 7},
    ],
    ids=str,
)
def test_self_examples_takes_its_arguments(arguments):
    check("SelfExamples", photo_clip(54, 38, format=vs.GRAYS), **arguments)


def test_ties_are_broken_as_the_plugin_breaks_them():
    two_levels = np.random.default_rng(0).integers(0, 2, (10, 12)).repeat(3, 0).repeat(3, 1)
    check("SelfExamples", gray_clip(np.float32(0.4 + two_levels / 255)), levels=1e-3)


@pytest.mark.parametrize("name", ["Upscale", "SelfExamples"])
class TestPictures:
    @pytest.mark.parametrize("size", [(1, 1), (2, 7), (33, 1)])
    def test_tiny(self, name, size):
        check(name, photo_clip(*size, format=vs.GRAYS), factor=3)

    def test_rgb(self, name):
        check(name, photo_clip(40, 24, format=vs.RGB24), format=vs.RGBS)

    def test_fields(self, name):
        check(name, photo_clip(40, 24, format=vs.YUV420P16).std.SetFieldBased(2))

    def test_arguments_are_converted_as_for_the_filter(self, name):
        wanted = vs.core.get_video_format(vs.GRAY16)
        check(name, photo_clip(40, 24), width=70.0, src_left=np.float32(1), format=wanted)
