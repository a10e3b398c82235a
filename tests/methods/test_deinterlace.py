"""Deinterlace."""

from fractions import Fraction

import numpy as np
import pytest
import vapoursynth as vs
from scipy import ndimage

from reference import deinterlace as reference
from tests.methods.scenes import SCENES, colour_pan, float_frames, grid_steps, scene
from tests.plugin.sources import FAMILIES, at_depth, format_of, largest_difference, photo
from tools.benchmark.contenders import PRESETS
from tools.benchmark.quality.scores import psnr
from tools.clips import gray_clip, luma_of, planes_of
from tools.variants import in_variant, runnable_variants

each_preset = pytest.mark.parametrize("preset", PRESETS)
# The family, the preset, the source's length, tff, and the frame of the result.
CASES = [
    ("420", "balanced", 3, True, 2),
    ("411", "best", 3, False, 3),
    ("Gray", "fast", 2, True, 0),
    ("Gray", "fast", 2, False, 2),
    ("Gray", "balanced", 1, True, 1),
]


def deinterlace(*positional, **named):
    return vs.core.vsupscale.Deinterlace(*positional, **named)


def interlaced(clip, tff=True):
    """Field n comes from frame n."""
    fields = clip.std.SeparateFields(tff).std.SelectEvery(4, [0, 3])
    return fields.std.DoubleWeave(tff)[::2].std.SetFieldBased(1 + tff)


def source_of(family, length, tff):
    return interlaced(colour_pan(format_of(family, 8), 2 * length), tff)


def all_cases():
    return [
        planes_of(deinterlace(source_of(family, length, tff), preset=preset), n)
        for family, preset, length, tff, n in CASES
    ]


@pytest.fixture(scope="module")
def expected():
    return [
        reference.deinterlace(
            float_frames(source_of(family, length, tff)), n // 2, (n + 1 + tff) % 2, n % 2, preset
        )
        for family, preset, length, tff, n in CASES
    ]


@pytest.mark.parametrize("variant", runnable_variants())
def test_each_variant_agrees_with_the_reference(variant, expected):
    for planes, wanted in zip(in_variant(variant, all_cases), expected, strict=True):
        for plane, right in zip(planes, wanted, strict=True):
            errors = abs(plane - right.clip(0, 255))
            assert errors.max() < 1.5 and errors[errors > 0].mean() < 0.3


@pytest.mark.parametrize("depth", [8, 16, "half", "single"])
@pytest.mark.parametrize("tff", [True, False])
def test_a_fields_own_rows_come_through(depth, tff):
    source = at_depth(source_of("420", 3, tff).std.SetFieldBased(0), depth)
    result = deinterlace(source, tff)
    for n in range(6):
        rows = np.s_[(n + 1 + tff) % 2 :: 2]
        for made, given in zip(planes_of(result, n), planes_of(source, n // 2), strict=True):
            assert np.array_equal(made[rows], given[rows])


@each_preset
@pytest.mark.parametrize(("family", "height"), [("420", 34), ("RGB", 31), ("410", 32)])
@pytest.mark.parametrize("depth", [8, 16, "half", "single"])
def test_a_still_picture_is_woven_exactly(preset, family, height, depth):
    still = at_depth(photo(family, 40, height), depth)
    result = deinterlace(still * 3, True, preset=preset)
    assert [largest_difference(result[n], still) for n in range(6)] == [0] * 6


@pytest.mark.parametrize("tff", [True, False])
@pytest.mark.parametrize("family", FAMILIES)
def test_every_plane_of_a_pan_is_truer_than_bwdifs(family, tff):
    truth = colour_pan(format_of(family, 8), 6, shape=(64, 96))
    source = interlaced(truth, tff)
    ours, theirs = deinterlace(source), source.bwdif.Bwdif(2 + tff)
    for n in (2, 3):
        for a, b, right in zip(*(planes_of(c, n) for c in (ours, theirs, truth)), strict=True):
            assert psnr(a, right) > psnr(b, right) + 0.5


@pytest.mark.parametrize("tff", [True, False])
def test_an_odd_height_is_as_good(tff):
    truth = colour_pan(format_of("Gray", 8), 6)
    source = interlaced(truth, tff)
    for n in (2, 3):
        even, odd = (luma_of(deinterlace(source.std.Crop(bottom=rows)), n)[:55] for rows in (0, 1))
        assert psnr(odd, luma_of(truth, n)[:55]) > psnr(even, luma_of(truth, n)[:55]) - 1


def test_the_field_order_may_change_from_frame_to_frame():
    truth = colour_pan(format_of("Gray", 8), 8)
    top, bottom = interlaced(truth, True), interlaced(truth, False)
    mixed = deinterlace(top[:2] + bottom[2:])
    for n in range(8):
        steady = luma_of(deinterlace(top if n < 4 else bottom), n)
        assert psnr(luma_of(mixed, n), luma_of(truth, n)) > psnr(steady, luma_of(truth, n)) - 2.5


def test_tff_goes_before_the_tags():
    source = source_of("Gray", 3, True)
    for tag in (0, 1):
        forced = deinterlace(source.std.SetFieldBased(tag), tff=True)
        assert largest_difference(forced[2], deinterlace(source)[2]) == 0


def test_single_rate_has_each_first_field():
    source = source_of("420", 3, False).std.AssumeFPS(fpsnum=30000, fpsden=1001)
    single = deinterlace(source, double_rate=False)
    assert (single.num_frames, single.fps) == (3, source.fps)
    assert largest_difference(single[1], deinterlace(source)[2]) == 0
    assert single.get_frame(1).props["_DurationDen"] == 30000


def test_the_rate_and_the_properties_of_time():
    source = source_of("Gray", 2, True).std.AssumeFPS(fpsnum=25, fpsden=2)
    marks = {"_AbsoluteTime": 1.0, "_SceneChangePrev": 1, "_SceneChangeNext": 1, "_Combed": 1}
    result = deinterlace(source.std.SetFrameProps(**marks))
    assert (result.num_frames, result.fps) == (4, Fraction(25))
    for second in (0, 1):
        assert {
            key: value for key, value in result.get_frame(second).props.items() if key[0] == "_"
        } == {
            "_FieldBased": 0,
            "_DurationNum": 1,
            "_DurationDen": 25,
            "_AbsoluteTime": 1 + second / 25,
            "_SceneChangePrev": 1 - second,
            "_SceneChangeNext": second,
        }


def test_a_variable_rate_stays_variable():
    clip = photo(_FieldBased=2)
    mixed = vs.core.std.Splice([clip.std.AssumeFPS(fpsnum=n) for n in (25, 30)], mismatch=True)
    result = deinterlace(mixed)
    assert result.fps == 0
    assert [frame.props["_DurationDen"] for frame in result.frames()] == [50, 50, 60, 60]


def test_progressive_frames_pass_unchanged_and_are_logged_once():
    source, messages = colour_pan(format_of("420", 8), 3).std.SetFieldBased(0), []
    handler = vs.core.add_log_handler(lambda _, message: messages.append(message))
    try:
        result = deinterlace(source)
        assert [largest_difference(result[n], source[n // 2]) for n in range(6)] == [0] * 6
    finally:
        vs.core.remove_log_handler(handler)
    assert sum("tagged progressive" in message for message in messages) == 1
    assert (
        result.get_frame(0).props["_DurationDen"] == 2 * source.get_frame(0).props["_DurationDen"]
    )


@pytest.mark.parametrize(
    ("properties", "message"),
    [
        ({}, "tff must be given, since frame 0 has no _FieldBased"),
        ({"_Field": 1}, "frame 0 is a separated field"),
        ({"_FieldBased": 3}, "the frame property _FieldBased must be from 0 to 2, got 3"),
        ({"_FieldBased": 1, "_Alpha": 3}, None),
    ],
)
def test_a_frame_with_no_field_order_is_refused(properties, message):
    result = deinterlace(photo(**properties))
    if message is None:  # as for a scaler, a property of another type is not an alpha
        assert result.get_frame(0).props["_Alpha"] == 3
    else:
        with pytest.raises(vs.Error, match=f"^Deinterlace: {message}"):
            result.get_frame(0)


def test_a_clip_that_is_too_long_to_double_is_refused():
    with pytest.raises(vs.Error, match="clip must have at most 1073741823 frames for double_rate"):
        deinterlace(photo() * 2**30)


def test_alpha_is_deinterlaced_with_its_frame():
    alpha = source_of("Gray", 3, False).std.SetFrameProps(_Range=1)
    source = source_of("420", 3, False).std.ClipToProp(alpha.std.SetFieldBased(0), "_Alpha")
    made = deinterlace(source).std.PropToClip("_Alpha")
    assert [largest_difference(made[n], deinterlace(alpha)[n]) for n in range(6)] == [0] * 6
    with pytest.raises(vs.Error, match=r"^Deinterlace: the frame property _Alpha must be a Gray"):
        deinterlace(source.std.ClipToProp(source, "_Alpha")).get_frame(0)


def test_a_frame_needs_only_the_source_frames_beside_it():
    asked, source = set(), source_of("Gray", 5, True)
    watched = source.std.ModifyFrame(source, lambda n, f: asked.add(n) or f)
    assert largest_difference(deinterlace(watched)[5], deinterlace(source[1:4])[3]) == 0
    assert asked == {1, 2, 3}


@each_preset
@pytest.mark.parametrize("name", ["pan", "occlusion"])
def test_whole_frames_lose_next_to_nothing(preset, name):
    frames = scene(name)
    result = deinterlace(gray_clip(frames), True, preset=preset)
    for n in (6, 7):
        assert ((luma_of(result, n) * 1.0 - frames[3]) ** 2).mean() < 255**2 / 10**4.4


@pytest.mark.parametrize(("preset", "least"), [("fast", 32), ("balanced", 40), ("best", 40)])
def test_whole_frames_of_credits_keep_their_thin_strokes(preset, least):
    """Those of one row look like combs, most of all where they enter the picture."""
    frames = scene("credits")
    result = deinterlace(gray_clip(frames), True, preset=preset)
    for n in (6, 7):
        assert psnr(luma_of(result, n)[4:-4], frames[3, 4:-4]) > least


@each_preset
@pytest.mark.parametrize("name", SCENES)
@pytest.mark.parametrize("first", [0, 1])
def test_no_combing_or_ghost(preset, name, first):
    """The middle picture is a second field, and then a first."""
    truths = scene(name)
    source, n = interlaced(gray_clip(truths[first:][:6])), 3 - first
    alone = source.znedi3.nnedi3(field=3)
    ours, plain = (
        luma_of(c, n) * 1.0 - truths[3] for c in (deinterlace(source, preset=preset), alone)
    )
    ours, plain = ours[4:-4, 4:-4], plain[4:-4, 4:-4]
    # Most scenes pan by a row in each field, so that no field holds the missing rows.
    margin = {"fast": 1.35, "balanced": 1.2, "best": 1.2}[preset]
    assert (ours**2).mean() < margin * (plain**2).mean() + 0.1
    # A comb or a ghost is an error that lasts over several samples.
    worst, its_worst = (abs(ndimage.uniform_filter(error, (4, 5))).max() for error in (ours, plain))
    assert worst < 1.2 * its_worst + 6


@each_preset
@pytest.mark.parametrize("cut", [4, 5])
def test_a_cut_is_no_worse_than_by_znedi3(preset, cut):
    """Between two frames, and within one."""
    shot = colour_pan(format_of("Gray", 8), 10, shape=(96, 128))
    truth = shot[:cut] + shot[cut:].std.Turn180().std.Invert()
    source = interlaced(truth)
    ours, plain = deinterlace(source, preset=preset), source.znedi3.nnedi3(field=3)
    for n in (cut - 1, cut):
        assert psnr(luma_of(ours, n), luma_of(truth, n)) > psnr(
            luma_of(plain, n), luma_of(truth, n)
        )


@each_preset
def test_no_block_grid_shows(preset):
    truths = scene("pan")
    error = (
        luma_of(deinterlace(interlaced(gray_clip(truths[:6])), preset=preset), 3) * 1.0 - truths[3]
    )
    assert grid_steps(error) < 1.3
