"""Every preset, radius and method against the plugin. Few of the sizes fill a block."""

import numpy as np
import pytest
import vapoursynth as vs

from tests.cuda.matching import check, moving_clip, photo_clip
from tools.clips import gray_clip, planes_of
from vsupscale import upscale


@pytest.mark.parametrize("radius", [0, 1, 2, 3])
@pytest.mark.parametrize("preset", ["fast", "balanced", "best"])
def test_presets(preset, radius):
    check("Upscale", moving_clip(42, 34, 7, vs.YUV420P16), preset=preset, radius=radius)


@pytest.mark.parametrize(
    ("format", "arguments"),
    [
        (vs.YUV420P8, {"radius": 2, "factor": 3}),
        (vs.YUV420P10, {"factor": 1.5}),
        (vs.YUV422P16, {"preset": "best", "source_kernel": "box", "noise": 0, "strength": 0.5}),
        (vs.YUV422P16, {"radius": 1}),
        (vs.RGBS, {"preset": "fast", "radius": 3, "noise": 0, "src_left": 2.5, "src_width": 30}),
        (vs.YUV444P8, {"radius": 1, "strength": 0}),
        (vs.YUV420P8, {"format": vs.YUV420P16, "width": 70, "height": 46}),
        (vs.YUV420P16, {"radius": 1, "src_left": -3, "src_top": 4, "src_height": 12}),
        (vs.YUV420P16, {"factor": 1.03}),
    ],
    ids=str,
)
def test_colour_and_crops(format, arguments):
    check("Upscale", moving_clip(38, 22, 4, format), **arguments)


def test_a_wide_picture_has_the_deepest_pyramid():
    clip = vs.core.std.StackHorizontal([moving_clip(140, 6, 2, vs.GRAY16)] * 15)
    check("Upscale", clip, preset="fast", radius=1)


def test_a_fade_and_a_cut():
    clip = moving_clip(70, 40, 4, vs.GRAY16)
    fading = vs.core.std.Splice([clip[n].std.Expr(f"x {2000 * n} -") for n in range(4)])
    check("Upscale", fading + clip[0].std.Turn180(), [2, 3], preset="fast", radius=2)


def test_coded_chroma_gets_less_induction():
    clip = photo_clip(64, 48, format=vs.YUV420P8)
    blocks = clip.resize.Bilinear(16, 12).resize.Point(64, 48)
    for weight in (0.3, 0.6, 0.9):
        check("Upscale", clip.std.Merge(blocks, weight), factor=1.5, format=vs.YUV420P16)


@pytest.mark.parametrize("separated", [False, True])
def test_fields_are_neighbours(separated):
    clip = moving_clip(36, 24, 3, vs.YUV420P16).std.SetFieldBased(2)
    check("Upscale", clip.std.SeparateFields() if separated else clip, [0, 1], radius=2)


def test_a_kept_neighbour_follows_each_frames_range():
    clip = moving_clip(40, 24, 2, vs.GRAY16)
    both = clip.std.SetFrameProps(_Range=0) + clip.std.SetFrameProps(_Range=1)
    check("Upscale", both, range(4), preset="fast", radius=2)


def test_wild_neighbours_give_finite_samples():
    planes = np.random.default_rng(0).choice([np.nan, 1e6, -1e6, 0], (3, 20, 20))
    result = upscale(gray_clip(np.float32(planes)), preset="best", radius=1, device="cuda")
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
        {"factor": 2.3},
        {"factor": 1.7, "texture": 0.2},
        {"width": 50, "height": 11},
        {"width": 30, "height": 20},
        {"steps": ["8:7", "2:1"], "patch": 9, "window": 20},
        {"steps": ["3:2", "7:6"], "patch": 3, "window": 1},
        {"steps": "6:5", "patch": 7, "window": 7},
    ],
    ids=str,
)
def test_self_examples_takes_its_arguments(arguments):
    check("SelfExamples", photo_clip(30, 11, format=vs.GRAYS), **arguments)


@pytest.mark.parametrize("size", [(1, 1), (2, 7), (17, 16)])
def test_tiny_neighbours(size):
    check("Upscale", moving_clip(*size, 3, vs.GRAYS), preset="best", radius=1)


def test_ties_are_broken_as_the_plugin_breaks_them():
    two_levels = np.random.default_rng(0).integers(0, 2, (5, 8)).repeat(3, 0).repeat(3, 1)
    check("SelfExamples", gray_clip(np.float32(0.4 + two_levels / 255)), levels=1e-3)


@pytest.mark.parametrize("name", ["Upscale", "SelfExamples"])
class TestPictures:
    @pytest.mark.parametrize("size", [(1, 1), (2, 7), (33, 1)])
    def test_tiny(self, name, size):
        check(name, photo_clip(*size, format=vs.GRAYS), factor=3)

    def test_rgb(self, name):
        check(name, photo_clip(20, 12, format=vs.RGB24), format=vs.RGBS)

    def test_fields(self, name):
        check(name, photo_clip(20, 12, format=vs.YUV420P16).std.SetFieldBased(2))

    def test_arguments_are_converted_as_for_the_filter(self, name):
        wanted = vs.core.get_video_format(vs.GRAY16)
        check(name, photo_clip(20, 12), width=35.0, src_left=np.float32(1), format=wanted)

    def test_halves(self, name):
        check(name, photo_clip(20, 12, format=vs.GRAYS).resize.Point(format=vs.GRAYH))

    def test_bytes(self, name):
        check(name, photo_clip(20, 12, format=vs.YUV420P8))
