"""The kernels' own functions, compiled for the CPU, against the plugin."""

import numpy as np
import pytest
import vapoursynth as vs

from tests.cuda.host import Host, run_with
from tests.cuda.parity import assert_matches, moving_clip, photo_clip
from tools.benchmark.speed.sources import small_footage
from tools.clips import gray_clip, planes_of

ROUNDING = 0.02  # of a level, where the output is finer than that
IN_SHORTS = 0.6  # likewise for Upscale, whose networks the plugin runs in 16-bit integers
# Rounding can decide between two motion vectors that fit a block almost equally well. So this share
# of the samples may differ by more, up to this many levels.
TIED_SHARE, TIED_LEVELS = 0.001, 2


def check(name, clip, levels=None, **arguments):
    levels = levels or (IN_SHORTS if name == "Upscale" else ROUNDING)
    assert_matches(run_with(Host, name, clip, **arguments), name, clip, arguments, levels)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("Upscale", {"preset": "fast"}),
        ("Upscale", {"preset": "best"}),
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
        {"preset": "fast", "radius": 1},
        {"preset": "best", "radius": 2},
        {"radius": 3, "factor": 1.5},
    ],
    ids=str,
)
def test_footage_with_neighbours(arguments):
    clip = small_footage(vs.YUV420P16)[:7]
    result = run_with(Host, "Upscale", clip, **arguments)[3]
    expected = vs.core.vsupscale.Upscale(clip, **arguments)[3]
    for ours, theirs in zip(planes_of(result), planes_of(expected), strict=True):
        levels = np.abs(ours.astype(int) - theirs) / 257
        assert (levels > IN_SHORTS).mean() <= TIED_SHARE
        assert levels.max() <= TIED_LEVELS


@pytest.mark.parametrize("format", [vs.YUV420P16, vs.YUV422P16, vs.RGBS])
@pytest.mark.parametrize(
    "arguments",
    [
        {"preset": "best", "radius": 2, "factor": 3},
        {"preset": "best", "source_kernel": "box", "noise": 0, "strength": 0.5},
        {"preset": "fast", "radius": 3, "noise": 0, "src_left": 2.5, "src_width": 40},
        {"radius": 1, "strength": 0},
    ],
    ids=str,
)
def test_corrections_and_colour(format, arguments):
    check("Upscale", moving_clip(54, 38, 4, format), **arguments)


@pytest.mark.parametrize("separated", [False, True])
def test_fields_are_neighbours(separated):
    clip = moving_clip(48, 40, 3, vs.YUV420P16).std.SetFieldBased(2)
    check("Upscale", clip.std.SeparateFields() if separated else clip, radius=2)


def test_a_kept_neighbour_follows_each_frames_range():
    clip = moving_clip(40, 24, 2, vs.GRAY16)
    check("Upscale", clip.std.SetFrameProps(_Range=0) + clip.std.SetFrameProps(_Range=1), radius=2)


def test_wild_neighbours_give_finite_samples():
    planes = np.random.default_rng(0).choice([np.nan, 1e6, -1e6, 0], (3, 40, 40))
    result = run_with(Host, "Upscale", gray_clip(np.float32(planes)), preset="best", radius=1)
    assert np.isfinite(planes_of(result, 1)).all()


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


@pytest.mark.parametrize("size", [(1, 1), (2, 7), (17, 16)])
def test_tiny_neighbours(size):
    check("Upscale", moving_clip(*size, 3, vs.GRAYS), preset="best", radius=1)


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
