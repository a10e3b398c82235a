"""What Deinterlace and Denoise have in common: formats, sizes, wild samples and bad calls."""

import numpy as np
import pytest
import vapoursynth as vs

from tests.plugin.scalers import RESTORERS, refusal
from tests.plugin.sources import (
    FAMILIES,
    at_depth,
    blank,
    drawn,
    format_of,
    largest_difference,
    photo,
    spliced,
)
from tools.clips import luma_of, planes_of

DEPTHS = [8, 10, 16, "half", "single"]


def deinterlace_between_cuts(clip):
    frames = clip.std.Turn180() + clip + clip.std.FlipHorizontal()
    return vs.core.vsupscale.Deinterlace(frames, **RESTORERS["Deinterlace"])[1]


@pytest.mark.parametrize("family", FAMILIES)
def test_every_depth_gives_the_same_picture(restore, family):
    clip = photo(family, 40, 32, _Range=int(family == "RGB"))
    if restore.name == "Deinterlace":  # which would only weave a whole frame
        fields = (clip + clip.std.FlipHorizontal()).std.SeparateFields(True)
        clip, restore = fields[::3].std.DoubleWeave(True)[0], deinterlace_between_cuts
        clip = clip.std.SetFieldBased(0)
    wanted = restore(at_depth(clip, 16))
    pairs = zip(planes_of(wanted), planes_of(at_depth(clip, 16)), strict=True)
    assert all(abs(made * 1.0 - given).max() > 128 for made, given in pairs)
    # Halves, and 10 bits of full range, round the source itself.
    for depth, levels in zip(DEPTHS, [0.7, 0.3 + 0.7 * (family == "RGB"), 0, 1, 0.1], strict=True):
        result = restore(at_depth(clip, depth))
        assert result.format == format_of(family, depth)
        assert largest_difference(at_depth(result, 16), wanted) <= 256 * levels, depth


@pytest.mark.parametrize("depth", DEPTHS)
@pytest.mark.parametrize("size", [(1, 2), (3, 3), (17, 5), (50, 33)])
def test_flat_stays_flat_at_any_size(restore, depth, size):
    flat = at_depth(blank(vs.YUV444P8, *size).std.BlankClip(color=[77, 90, 200]), depth)
    assert largest_difference(restore(flat), flat) == 0


@pytest.mark.parametrize("size", [(41, 32), (40, 31), (41, 31)])
def test_an_odd_side_shifts_nothing(restore, size):
    clip = photo("Gray", 42, 32)
    whole, part = luma_of(restore(clip)), luma_of(restore(clip.std.CropAbs(*size)))
    assert abs(part * 1.0 - whole[: size[1], : size[0]]).mean() < 0.3


@pytest.mark.parametrize("wild", [np.nan, np.inf, -1e30, 500])
def test_a_wild_sample_stays_in_its_place(restore, wild):
    tame = at_depth(photo("Gray", 96, 64), "single")
    plane = luma_of(tame)
    plane[9, 9] = wild
    result = luma_of(restore(drawn(vs.GRAYS, 96, 64, lambda *_: plane, _Range=0)))
    assert np.isfinite(result).all()
    assert abs(result - luma_of(restore(tame)))[40:].mean() < 0.3 / 255


def test_floats_are_not_clamped(restore):
    clip = at_depth(photo(), "single")
    lifted = luma_of(restore(clip.std.Expr("x 2 +")))
    assert abs(lifted - 2 - luma_of(restore(clip))).max() < 0.1 / 255


@pytest.mark.parametrize("name", RESTORERS)
@pytest.mark.parametrize("unlike", [lambda c: c.std.Crop(right=2), lambda c: at_depth(c, 10)])
def test_a_neighbour_of_another_size_or_format_is_left_out(name, unlike):
    def restore(clip):
        return getattr(vs.core.vsupscale, name)(clip, **RESTORERS[name])

    clip = photo("420")
    assert largest_difference(restore(spliced([unlike(clip), clip]))[1], restore(clip)) == 0


def test_other_properties_are_kept(restore):
    given = {"_SARNum": 8, "_SARDen": 9, "_Matrix": 6, "_ChromaLocation": 2, "Mine": "text"}
    properties = restore(photo("420", **given)).get_frame(0).props
    assert {key: properties[key] for key in given} == given


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("Deinterlace", {"tff": 2}, "tff must be from 0 to 1, got 2"),
        ("Deinterlace", {"double_rate": -1}, "double_rate must be from 0 to 1, got -1"),
        ("Deinterlace", {"preset": "x"}, 'preset must be one of fast, balanced, best; got "x"'),
        ("Denoise", {"strength": 2.5}, "strength must be from 0 to 2, got 2.5"),
        ("Denoise", {"strength": np.nan}, "strength must be from 0 to 2, got nan"),
        ("Denoise", {"radius": 4}, "radius must be from 0 to 3, got 4"),
        ("Denoise", {"noise": -1}, "noise must be from 0 to 255, got -1"),
        (
            "Denoise",
            {"noise": [1, 2]},
            "noise must have at most one value for each of the clip's planes (1), got 2",
        ),
    ],
)
def test_a_bad_argument_is_named(name, arguments, message):
    assert refusal(name, **arguments) == f"{name}: {message}"


def test_a_format_or_a_frame_that_cannot_be_is_refused(restore):
    with pytest.raises(vs.Error, match=f"^{restore}: clip must have integer samples of 8 to 16"):
        restore(blank(vs.GRAY32))
    with pytest.raises(vs.Error, match="height must be at least 4 for interlaced YUV420P8, got 2"):
        restore(blank(height=2, _FieldBased=2)).get_frame(0)
