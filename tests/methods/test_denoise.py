"""Denoise."""

import numpy as np
import pytest
import vapoursynth as vs
from scipy import ndimage

from reference import denoise as reference
from tests.methods.scenes import SCENES, colour_pan, float_frames, grid_steps, scene
from tests.plugin.sources import FAMILIES, at_depth, format_of, largest_difference, photo
from tools.benchmark import footage
from tools.benchmark.contenders import PRESETS
from tools.benchmark.quality.scores import luma_frames, psnr
from tools.clips import gray_clip, luma_of, planes_of
from tools.observing import observed
from tools.pictures import scoring_pictures
from tools.pictures.picture import luma
from tools.variants import in_variant, runnable_variants

each_preset = pytest.mark.parametrize("preset", PRESETS)
# The family, the frame, and the arguments.
CASES = [
    ("420", 2, {}),
    ("411", 0, {"preset": "best", "radius": 3, "strength": 1.5}),
    ("Gray", 4, {"preset": "fast", "radius": 1, "strength": 0.5, "noise": 3}),
    ("Gray", 2, {"radius": 0}),
]


def denoise(*positional, **named):
    return vs.core.vsupscale.Denoise(*positional, **named)


def noisy_pan(family, noise=5, **size):
    return colour_pan(format_of(family, 8), 5, noise, **size)


def with_noise(frames, deviation=5, blur=(0, 0)):
    noise = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=frames.shape), (0, *blur))
    return np.rint(frames + noise * deviation / noise.std()).clip(0, 255).astype(np.uint8)


def judged(frames, n=3, **arguments):
    shown = vs.core.vsupscale.Internal("denoise", gray_clip(frames), **arguments).get_frame(n)
    return 4 ** observed(shown, "Conditions").ravel()[1] - 0.25


def all_cases():
    return [planes_of(denoise(noisy_pan(family), **given), n) for family, n, given in CASES]


@pytest.fixture(scope="module")
def expected():
    return [reference.denoise(float_frames(noisy_pan(f)), n, **given) for f, n, given in CASES]


@pytest.mark.parametrize("variant", runnable_variants())
def test_each_variant_agrees_with_the_reference(variant, expected):
    for planes, wanted in zip(in_variant(variant, all_cases), expected, strict=True):
        for plane, right in zip(planes, wanted, strict=True):
            assert abs(plane - right.clip(0, 255)).max() < 1


@pytest.mark.parametrize("family", FAMILIES)
def test_every_plane_is_cleaned(family):
    # Large enough that the smallest chroma has a few tiles to judge by.
    noisy, clean = (noisy_pan(family, noise, shape=(96, 152)) for noise in (5, 0))
    clips = denoise(noisy), noisy, clean
    for made, given, right in zip(*(planes_of(clip, 2) for clip in clips), strict=True):
        assert psnr(made, right) > psnr(given, right) + 1.5


@pytest.mark.parametrize("deviation", [2, 5, 10])
@pytest.mark.parametrize("blur", [(0, 0), (0, 1.2), (0.7, 0.7)], ids=["white", "tape", "round"])
@pytest.mark.parametrize("radius", [0, 2])
def test_the_noise_is_judged_steadily(deviation, blur, radius):
    frames = with_noise(scene("pan"), deviation, blur)
    found = np.array([judged(frames, n, radius=radius) for n in range(7)])
    assert abs(np.log(found / deviation)).max() < (0.2 if radius else 0.35)
    assert abs(np.diff(np.log(found))).max() < (0.12 if radius else 0.18)


def test_aliasing_is_not_noise():
    picture = luma(next(each for each in scoring_pictures() if each.name == "camera").pixels)
    frames = np.array([picture[n::2, 3 * n :: 2][:200, :200] for n in range(7)])
    result = luma_of(denoise(gray_clip(np.rint(frames).astype(np.uint8))), 3)
    assert ((result - frames[3]) ** 2).mean() < 255**2 / 10**4.2


@each_preset
@pytest.mark.parametrize("name", ["on twos", "credits", "thin lines"])
@pytest.mark.parametrize("radius", [0, 2])
def test_clean_drawings_come_through(preset, name, radius):
    frames = scene(name)
    result = luma_of(denoise(gray_clip(frames), preset=preset, radius=radius), 3)
    assert ((result * 1.0 - frames[3]) ** 2).mean() < 255**2 / 10**4.6


@each_preset
@pytest.mark.parametrize("name", SCENES)
def test_neighbours_do_no_harm_and_leave_no_ghost(preset, name):
    truths = scene(name)
    source = gray_clip(with_noise(truths))
    alone, helped = (luma_of(denoise(source, preset=preset, radius=r), 3) * 1.0 for r in (0, 2))
    assert psnr(helped, truths[3]) > psnr(alone, truths[3]) - 0.3
    worst, its_worst = (
        abs(ndimage.uniform_filter(p - truths[3], 5)).max() for p in (helped, alone)
    )
    assert worst < its_worst + 2


@each_preset
def test_a_frame_between_two_cuts_is_cleaned_as_if_alone(preset):
    source = gray_clip(with_noise(scene("lone frame")))
    alone, helped = (denoise(source, preset=preset, radius=r)[3] for r in (0, 2))
    assert largest_difference(helped, alone) <= 1


@each_preset
def test_a_small_fast_object_does_not_fade(preset):
    truths = scene("fast object")
    ball = truths[3] != scene("pan")[3]
    result = luma_of(denoise(gray_clip(with_noise(truths)), preset=preset), 3)
    assert abs(result[ball].mean() - truths[3][ball].mean()) < 2


@each_preset
def test_no_block_grid_shows(preset):
    truths = scene("pan")
    result = luma_of(denoise(gray_clip(with_noise(truths)), preset=preset), 3)
    assert grid_steps(result * 1.0 - truths[3]) < 1.25


@each_preset
@pytest.mark.parametrize("codec", ["mpeg2video", "mpeg4"])
def test_blocks_and_ringing_are_lessened(preset, codec, tmp_path):
    path = footage.footage_file("bikes")
    footage.ffmpeg("-i", path, "-frames:v", "7", "-c:v", codec, "-q:v", "10", tmp_path / "a.mkv")
    truth, coded = (luma_frames(footage.decoded(each)[:7]) for each in (path, tmp_path / "a.mkv"))
    result = luma_of(denoise(gray_clip(coded), preset=preset), 3)
    assert psnr(result, truth[3]) > psnr(coded[3], truth[3]) + 0.5
    assert grid_steps(result * 1.0) < grid_steps(coded[3] * 1.0)


def test_strength_is_for_each_plane_and_its_last_value_repeats():
    source = at_depth(noisy_pan("420"), "single")
    given, full = planes_of(source, 2), planes_of(denoise(source), 2)
    luma, *chroma = planes_of(denoise(source, [0, 0.5]), 2)
    assert np.array_equal(luma, given[0])
    for half, before, after in zip(chroma, given[1:], full[1:], strict=True):
        assert np.allclose(half, (before + after) / 2, atol=1e-6)


def test_more_strength_or_a_higher_noise_goes_further():
    source = noisy_pan("Gray")

    def removed(**arguments):
        return np.std(luma_of(denoise(source, **arguments), 2) * 1.0 - luma_of(source, 2))

    assert removed(strength=0.5) < removed() < removed(strength=1.5) < removed(strength=2)
    assert 0 == removed(noise=0) < removed(noise=2) < removed(noise=5) < removed(noise=10)


def test_deep_output_has_no_bands():
    ramp = np.broadcast_to(np.linspace(100, 103, 192), (7, 96, 192))
    result = luma_of(denoise(at_depth(gray_clip(with_noise(ramp, 2)), 16)), 3) / 256
    assert abs(result.mean(0) - ramp[0, 0]).max() < 0.3
    assert np.bincount(np.rint(result * 8).astype(int).ravel() % 8).min() > result.size / 12


@pytest.mark.parametrize("tff", [True, False])
def test_an_interlaced_frame_is_cleaned_field_by_field(tff):
    woven = noisy_pan("420").std.SetFieldBased(1 + tff)
    result = denoise(woven)
    assert result.get_frame(2).props["_FieldBased"] == 1 + tff
    for field in (0, 1):
        alone = denoise(woven.std.SeparateFields()[field::2])
        assert largest_difference(result.std.SeparateFields()[4 + field], alone[2]) == 0


def test_alpha_is_left_as_it_is():
    alpha = photo("Gray", 88, 56) * 5
    result = denoise(noisy_pan("420").std.ClipToProp(alpha, "_Alpha"))
    assert largest_difference(result.std.PropToClip("_Alpha")[2], alpha) == 0


@pytest.mark.parametrize("radius", [0, 1, 3])
def test_a_frame_needs_only_those_within_the_radius(radius):
    asked, source = set(), noisy_pan("Gray") * 2
    watched = source.std.ModifyFrame(source, lambda n, f: asked.add(n) or f)
    piece = denoise(source[4 - radius : 5 + radius], radius=radius)
    assert largest_difference(denoise(watched, radius=radius)[4], piece[radius]) == 0
    assert asked == set(range(4 - radius, 5 + radius))
