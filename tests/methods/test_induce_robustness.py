"""Induce on awkward clips, and what it refuses."""

import numpy as np
import pytest
import vapoursynth as vs
from hypothesis import given, settings
from hypothesis import strategies as st

from reference.induce import reduced
from tools.clips import gray_clip, luma_of, planes_of

core = vs.core
each_mode = pytest.mark.parametrize("mode", ["oblique", "orthogonal", "iterative"])


def blank(width, height, format=vs.YUV420P8, length=1, **arguments):
    return core.std.BlankClip(width=width, height=height, format=format, length=length, **arguments)


def grain(*shape):
    return np.random.default_rng(shape).random(shape, np.float32)


@pytest.mark.parametrize("kernel", ["bicubic", "box", "lanczos", "cdf97"])
@pytest.mark.parametrize("mode", ["oblique", "orthogonal"])
@pytest.mark.parametrize("shape", [(1, 1), (1, 2), (3, 2), (7, 13), (17, 33)])
def test_tiny_and_odd_sizes_are_exact(shape, mode, kernel):
    source = grain(*shape)
    for down, across in (2, 2), (1, 16), (256 if shape[0] < 4 else 8, 4):
        clip = gray_clip(grain(shape[0] * down, shape[1] * across))
        result = core.vsupscale.Induce(clip, gray_clip(source), mode, source_kernel=kernel, noise=0)
        assert abs(reduced(luma_of(result), shape, kernel) - source).max() < 0.25 / 255


@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(data=st.data())
def test_any_geometry_gives_a_bounded_picture(data):
    width, height = (data.draw(st.integers(1, 20)) for _ in range(2))
    window = {}
    size = []
    for start, extent, side in ("left", "width", width), ("top", "height", height):
        window[f"src_{start}"] = data.draw(st.floats(-side - 2, side + 2))
        window[f"src_{extent}"] = shown = data.draw(st.floats(0.5, 2 * side))
        size.append(int(np.ceil(shown * data.draw(st.floats(1, 5)))))
    result = core.vsupscale.Induce(
        gray_clip(grain(size[1], size[0])),
        gray_clip(grain(height, width)),
        mode=data.draw(st.sampled_from(["oblique", "orthogonal", "iterative"])),
        source_kernel=data.draw(st.sampled_from(["generic", "box", "bilinear", "spline64"])),
        **data.draw(st.sampled_from([{}, {"noise": 0}])),
        **window,
    )
    assert abs(luma_of(result) - 0.5).max() < 10


@each_mode
@pytest.mark.parametrize(
    ("format", "colour"),
    [
        (vs.YUV420P8, [16, 128, 128]),
        (vs.YUV410P8, [255, 0, 77]),
        (vs.RGB48, [65535, 0, 12345]),
        (vs.YUV444PS, [0.3, -0.5, 0.1]),
        (vs.GRAYH, [1.0]),
    ],
)
def test_a_flat_clip_stays_exactly_flat(mode, format, colour):
    clip = blank(108, 60, format, color=colour)
    result = core.vsupscale.Induce(clip, blank(48, 36, format, color=colour), mode)
    for plane, expected in zip(planes_of(result), planes_of(clip), strict=True):
        assert np.array_equal(plane, expected)


def test_a_shift_in_tone_is_removed_without_a_pattern():
    source = blank(48, 36, vs.GRAY16, color=30000)
    result = core.vsupscale.Induce(blank(108, 60, vs.GRAY16, color=40000), source, noise=0)
    assert np.all(luma_of(result) == 30000)


@each_mode
@pytest.mark.parametrize("wild", [np.nan, np.inf, -np.inf, 1e30])
@pytest.mark.parametrize("spoiled", [0, 1])
def test_a_wild_sample_stays_local(mode, wild, spoiled):
    pictures = [grain(160, 160), grain(80, 80)]
    clean = luma_of(core.vsupscale.Induce(*map(gray_clip, pictures), mode, noise=1))
    pictures[spoiled][0, 0] = wild
    result = luma_of(core.vsupscale.Induce(*map(gray_clip, pictures), mode, noise=1))
    assert np.isfinite(result).all()
    changed = abs(result - clean)
    changed[:64, :64] = 0
    assert changed.max() < 0.25 / 255


@each_mode
def test_threads_and_order_change_nothing(mode):
    clip, source = gray_clip(grain(24, 50, 70)), gray_clip(grain(24, 20, 30))
    together = core.vsupscale.Induce(clip, source, mode).frames(prefetch=8)
    for n, frame in enumerate(together):
        alone = core.vsupscale.Induce(clip[n], source[n], mode)
        assert np.array_equal(frame[0], luma_of(alone))


def test_the_output_has_the_properties_of_clip():
    clip = blank(96, 72).std.SetFrameProps(_SARNum=8, _SARDen=9, Mine="clip")
    clip = clip.std.ClipToProp(blank(96, 72, vs.GRAY8, color=7), "_Alpha")
    source = blank(48, 36).std.SetFrameProps(_SARNum=1, _SARDen=1, Other=1)
    props = core.vsupscale.Induce(clip, source).get_frame(0).props
    assert (props["_SARNum"], props["_SARDen"], props["Mine"]) == (8, 9, "clip")
    assert "Other" not in props
    assert np.all(np.asarray(props["_Alpha"][0]) == 7)


def test_size_and_format_may_vary():
    clips = [
        blank(96, 72, color=[90, 128, 128]),
        blank(60, 40, vs.YUV420P10),
        blank(96, 72, vs.RGB24),
    ]
    source = blank(48, 36, length=3, color=[100, 128, 128])
    result = core.vsupscale.Induce(core.std.Splice(clips, mismatch=True), source, noise=0)
    assert np.array_equal(luma_of(result, 0), np.full((72, 96), 100))
    assert np.array_equal(luma_of(result, 1), np.full((40, 60), 400))
    with pytest.raises(vs.Error, match="Induce: clip and source must have the same colour family"):
        result.get_frame(2)


@pytest.mark.parametrize(
    ("clip", "arguments", "message"),
    [
        ((96, 72, vs.GRAY8), {}, "same colour family, got Gray8 and YUV420P8"),
        ((96, 72, vs.YUV444P8), {}, "same subsampling, got YUV444P8 and YUV420P8"),
        ((96, 72, vs.YUV420P8, 2), {}, "same length, got 2 and 1 frames"),
        ((96, 72, vs.GRAY32), {}, "clip must have integer samples of 8 to 16 bits"),
        ((96, 34), {}, "must not be larger than clip, got 48x36 for a clip of 96x34"),
        ((96, 72), {"src_width": 97}, "must not be larger than clip, got 97x36"),
        ((96, 72), {"src_left": np.nan}, "src_left must be from"),
        ((96, 72), {"mode": "fast"}, "mode must be one of oblique, orthogonal, iterative"),
        ((96, 72), {"mode": "iterative", "iterations": 0}, "iterations must be from 1 to 200"),
        ((96, 72), {"iterations": 5}, 'iterations needs mode="iterative"'),
        ((96, 72), {"noise": -1}, "noise must be from 0"),
        ((96, 72), {"source_kernel": "haar"}, "source_kernel must be one of .*cdf97"),
        ((144, 72), {"source_kernel": "cdf97"}, "power of two, got 144x72 from 48x36"),
        ((96, 72), {"source_kernel": "cdf97", "src_top": 1}, "must show the whole source"),
    ],
)
def test_bad_calls_fail_at_once(clip, arguments, message):
    with pytest.raises(vs.Error, match=f"^Induce: .*{message}"):
        core.vsupscale.Induce(blank(*clip), blank(48, 36), **arguments)


@pytest.mark.parametrize("interlaced", ["clip", "source"])
def test_frames_that_disagree_about_fields_fail(interlaced):
    clips = {"clip": blank(96, 72), "source": blank(48, 36)}
    clips[interlaced] = clips[interlaced].std.SetFieldBased(2)
    with pytest.raises(vs.Error, match=f"Induce: .*_FieldBased, but only {interlaced} is"):
        core.vsupscale.Induce(**clips).get_frame(0)


def test_the_wavelet_refuses_unequal_fields():
    clip, source = (blank(n, n, vs.GRAY8).std.SetFieldBased(1) for n in (10, 5))
    with pytest.raises(vs.Error, match=r"Induce: .*equally high"):
        core.vsupscale.Induce(clip, source, source_kernel="cdf97").get_frame(0)


@each_mode
def test_a_failed_allocation_is_an_error(mode):
    clip, source = gray_clip(grain(20, 24)), gray_clip(grain(10, 12))
    expected = luma_of(core.vsupscale.Induce(clip, source, mode))
    for nth in range(1, 100, 3):
        result = core.vsupscale.Induce(clip, source, mode)
        core.vsupscale.Internal("fail_allocation", nth=nth)
        try:
            with pytest.raises(vs.Error, match="Induce: out of memory"):
                result.get_frame(0)
        finally:
            core.vsupscale.Internal("fail_allocation", nth=0)
        assert np.array_equal(luma_of(result), expected)
