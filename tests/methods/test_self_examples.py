import numpy as np
import pytest
import skimage.data
import vapoursynth as vs

from reference.self_examples import default_steps, self_examples
from tests.plugin.scalers import refusal
from tests.plugin.sources import at_depth, photo
from tools.benchmark.contenders import METHODS, lanczos
from tools.benchmark.quality.pictures import mean_psnr, scoring_pairs
from tools.benchmark.quality.self_examples import deviations, matching_error
from tools.clips import gray_clip, luma_of, planes_of
from tools.variants import in_variant, runnable_variants

CAMERA = skimage.data.camera()[130:, 200:]
NOISE = np.random.default_rng(0).integers(0, 256, (16, 20))

# The source, the output's height and width, and the arguments.
CASES = {
    "several strips": (CAMERA[:14, :150], (28, 300), {}),
    "x3": (CAMERA[:13, :17], (39, 51), {}),
    "x4": (CAMERA[:9, :11], (36, 44), {}),
    "x16": (CAMERA[:3, :2], (48, 32), {}),
    "one step": (CAMERA[:20, :20], (23, 24), {}),
    "two ratios": (CAMERA[:16, :17], (20, 53), {}),
    "only across": (CAMERA[:13, :40], (13, 70), {}),
    "only down": (CAMERA[:13, :40], (30, 40), {"patch": 3, "window": 5}),
    "largest": (CAMERA[:13, :47], (30, 107), {"patch": 9, "window": 20, "steps": ["2:1", "8:7"]}),
    "too few steps": (CAMERA[:13, :17], (26, 34), {"patch": 7, "steps": ["7:6", "6:5"]}),
    "too many steps": (CAMERA[:13, :17], (26, 24), {"window": 1, "steps": ["3:2"] * 9}),
    "texture": (CAMERA[:23, :27], (46, 54), {"texture": 0.3, "window": 3}),
    "noise": (NOISE, (32, 40), {}),
    "one row": (CAMERA[:1, :9], (2, 18), {"texture": 0}),
}


def enlarged(source, shape, arguments):
    clip = gray_clip(source / 255)
    return 255 * luma_of(vs.core.vsupscale.SelfExamples(clip, *shape[::-1], **arguments))


def all_cases():
    return {name: enlarged(*case) for name, case in CASES.items()}


@pytest.fixture(scope="module")
def expected():
    return {name: self_examples(*case[:2], **case[2]) for name, case in CASES.items()}


@pytest.mark.parametrize("variant", runnable_variants())
def test_every_variant_finds_the_matches_of_the_reference(variant, expected):
    for name, result in in_variant(variant, all_cases).items():
        assert abs(result - expected[name]).max() < 1e-3, name


@pytest.mark.parametrize("family", ["Gray", "RGB", "420"])
def test_no_match_depends_on_the_depth(family):
    clip = photo(family, 96, 64)
    format = at_depth(clip, "single").format
    results = [
        planes_of(vs.core.vsupscale.SelfExamples(at_depth(clip, depth), format=format))[0]
        for depth in (8, 16, "single")
    ]
    assert np.ptp(results, axis=0).max() < 1e-3 / 255


@pytest.mark.parametrize(
    ("factor", "steps"), [(2, "5:4 5:4 4:3"), (3, "5:4 5:4 4:3 3:2"), (4, "5:4 5:4 4:3 4:3 3:2")]
)
def test_the_default_steps_are_the_papers(factor, steps):
    assert default_steps(factor) == steps.split()
    case = CAMERA[:16, :16], (16 * factor, 16 * factor)
    assert (enlarged(*case, {}) == enlarged(*case, {"steps": steps.split()})).all()


def test_detail_finer_than_the_guide_survives():
    faint = 100 + np.tile(np.arange(40) / 500, (8, 1))
    slope = np.diff(enlarged(faint, (16, 80), {"steps": ["2:1"]})[8, 8:-8])
    assert slope.mean() == pytest.approx(1 / 1000, rel=0.05)


def test_an_axis_that_keeps_its_size_is_left_alone():
    stripes = np.tile(NOISE[:, :1], (1, 20))
    assert abs(enlarged(stripes, (16, 50), {}) - stripes[:, :1]).max() < 1e-3


def test_chroma_is_only_interpolated():
    clip = photo("420")
    ours = planes_of(vs.core.vsupscale.SelfExamples(clip))
    plain = planes_of(clip.resize.Lanczos(80, 64))
    luma, *chroma = (abs(a.astype(int) - b).max() for a, b in zip(ours, plain, strict=True))
    assert max(chroma) <= 1 < luma


def test_it_beats_lanczos():
    pairs = scoring_pairs(2)
    assert mean_psnr(METHODS["SelfExamples"], pairs) > mean_psnr(lanczos, pairs) + 0.2


def test_a_step_reduces_to_its_source_within_two_percent():
    assert max(deviations(skimage.data.camera()[:256, :256] / 255, 4)) < 0.02


def test_the_matching_error_grows_with_the_step():
    errors = [matching_error(skimage.data.camera() / 255, n) for n in (4, 3, 2)]
    assert errors == sorted(errors)


def test_texture_0_synthesises_nothing_in_clutter():
    grass = skimage.data.grass()[:128:2, :128:2]
    plain = 255 * luma_of(gray_clip(grass / 255).resize.Lanczos(80, 80))
    full, half, none = (enlarged(grass, (80, 80), {"texture": t}) - plain for t in (1, 0.5, 0))
    assert np.median(abs(none)) < 1e-3 and none.var() < 0.05 * full.var()
    assert abs(half - (full + none) / 2).max() < 1e-3


def test_texture_leaves_clean_edges_and_lines_alone():
    y, x = np.mgrid[:96, :96]
    distance = np.hypot(y - 48, x - 48)
    disc, ring = (18 - distance).clip(0, 1), (1.2 - abs(distance - 40)).clip(0, 1)
    case = 60 + 120 * (disc + ring), (192, 192)
    assert abs(enlarged(*case, {"texture": 0}) - enlarged(*case, {})).max() < 0.5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"patch": 4}, "patch must be odd, got 4"),
        ({"patch": 11}, "patch must be from 3 to 9, got 11"),
        ({"window": 0}, "window must be from 1 to 20, got 0"),
        ({"texture": 1.5}, "texture must be from 0 to 1, got 1.5"),
        ({"steps": ["5:4"] * 49}, "steps must have at most 48 entries, got 49"),
        (
            {"steps": ["5:4", "4:5"]},
            'steps must be one of 2:1, 3:2, 4:3, 5:4, 6:5, 7:6, 8:7; got "4:5"',
        ),
    ],
)
def test_refusals(arguments, message):
    assert refusal("SelfExamples", **arguments) == f"SelfExamples: {message}"
