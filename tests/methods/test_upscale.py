"""Upscale against its NumPy reference, and what its own arguments do."""

import numpy as np
import pytest
import skimage.data
import vapoursynth as vs
from PIL import Image

from reference import upscale as reference
from reference.appraisal import MOST_GROUPS, appraise
from reference.resample import induce, resize
from tests.plugin.scalers import refusal
from tools.clips import clip_from_planes, gray_clip, luma_of, planes_of
from tools.variants import in_variant, loaded_variant, runnable_variants

PRESETS = ["fast", "balanced", "best"]
PICTURE = skimage.data.camera()[100:153, 200:291]
CASES = [
    ((106, 182), {}),
    ((106, 182), {"source_kernel": "bicubic", "noise": 0}),
    ((119, 243), {"strength": 1.5, "antiring": 0.5, "noise": 9}),
    ((70, 300), {"source_kernel": "lanczos"}),
    ((212, 364), {"source_kernel": "box", "noise": 0, "antiring": 0}),
    ((53, 121), {}),
    ((53, 600), {}),
    ((60, 103), {}),
]


def enlarged(picture, shape, **arguments):
    return luma_of(vs.core.vsupscale.Upscale(gray_clip(picture), *shape[::-1], **arguments))


def all_cases():
    return loaded_variant(), [
        enlarged(PICTURE, shape, preset=preset, **arguments)
        for preset in PRESETS
        for shape, arguments in CASES
    ]


@pytest.fixture(scope="module")
def expected():
    return [
        reference.upscale(PICTURE.astype(float), shape, preset, **arguments).clip(0, 255)
        for preset in PRESETS
        for shape, arguments in CASES
    ]


@pytest.mark.parametrize("variant", runnable_variants())
def test_each_variant_agrees_with_the_reference(variant, expected):
    ran, results = in_variant(variant, all_cases)
    assert ran == variant
    for n, (result, wanted) in enumerate(zip(results, expected, strict=True)):
        # The seven layers of "best" round, and strength or another doubling magnifies that.
        most = 2 if list(PRESETS)[n // len(CASES)] == "best" else 1
        assert abs(result - wanted).max() < most and abs(result - wanted).mean() < 0.26


@pytest.mark.parametrize("preset", ["balanced", "best"])
@pytest.mark.parametrize("is_coded", [False, True])
def test_subsampled_chroma_agrees_with_the_reference(preset, is_coded, tmp_path):
    planes = [PICTURE[:52, :88], PICTURE[:26, :44], PICTURE[26:52, 44:88]]
    if is_coded:
        Image.fromarray(planes[0]).save(tmp_path / "luma.jpg", quality=25)
        planes[0] = np.array(Image.open(tmp_path / "luma.jpg"))
        assert appraise(planes[0] * 1.0, 2, MOST_GROUPS[preset]).coded > 0.45
    clip = clip_from_planes(planes, vs.YUV420P8, _ChromaLocation=vs.CHROMA_CENTER)
    results = planes_of(vs.core.vsupscale.Upscale(clip, preset=preset))
    for result, plane in zip(results[1:], planes[1:], strict=True):
        wanted = reference.doubled_chroma(plane * 1.0, planes[0] * 1.0, preset)
        assert abs(result - wanted.clip(0, 255)).max() < 1


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("format", [vs.RGB24, vs.YUV444P8])
def test_a_thin_coloured_line_gets_no_second_outline(preset, format):
    y, x = np.indices((192, 192))
    line = (abs(y - 0.4 * x - 60) < 5).reshape(48, 4, 48, 4).mean((1, 3))
    colours = [(60, 200), (90, 90), (180, 50)]
    planes = [np.rint(ground + line * (ink - ground)).astype(np.uint8) for ground, ink in colours]
    result = vs.core.vsupscale.Upscale(clip_from_planes(planes, format), preset=preset)
    y, x = np.indices((96, 96))
    beside = abs(2 * y - 0.8 * x - 60) > 11
    for plane, (ground, _) in zip(planes_of(result), colours, strict=True):
        assert abs(plane[beside] - float(ground)).max() <= 2


@pytest.mark.parametrize("preset", ["fast", "balanced"])
@pytest.mark.parametrize("turn", [np.fliplr, np.flipud, np.negative])
def test_a_mirrored_or_negative_picture_gives_the_same_result(preset, turn):
    picture = np.float32(PICTURE / 255)
    known = {"source_kernel": "bicubic", "noise": 1, "antiring": 0}
    straight = enlarged(picture, (212, 364), preset=preset, **known)
    turned = enlarged(turn(picture), (212, 364), preset=preset, **known)
    error = 255 * abs(turn(turned) - straight)
    assert error.max() < 0.5 and error.mean() < 0.04  # the network rounds its halves up


@pytest.mark.parametrize("preset", ["fast", "balanced"])
@pytest.mark.parametrize("slope", [0.3, 5])
def test_a_gradient_gets_no_steps(preset, slope):
    def ramp(size):
        y, x = (np.indices((size, size)) + 0.5) * 24 / size
        return np.float32(slope * (x + 0.6 * y) / 255)

    error = enlarged(ramp(24), (96, 96), preset=preset) - ramp(96)
    assert 255 * abs(error[28:-28, 28:-28]).max() < 0.01


@pytest.mark.parametrize("preset", PRESETS)
def test_no_strength_is_plain_interpolation_made_consistent(preset):
    result = enlarged(PICTURE, (106, 182), preset=preset, strength=0, antiring=0, noise=0)
    plain = induce(resize(PICTURE, (106, 182), "bicubic"), PICTURE, "generic", noise=0)
    assert abs(result - plain.clip(0, 255))[4:-4, 4:-4].max() < 1


def test_the_default_is_balanced():
    default, *presets = (
        enlarged(PICTURE, (106, 182), **arguments)
        for arguments in ({}, *({"preset": preset} for preset in PRESETS))
    )
    assert [np.array_equal(default, result) for result in presets] == [False, True, False]


@pytest.mark.parametrize("preset", PRESETS)
def test_more_strength_adds_more_detail(preset):
    roughness = [
        np.diff(enlarged(PICTURE, (106, 182), preset=preset, strength=strength) * 1.0, 2).std()
        for strength in (0, 1, 2)
    ]
    assert roughness[0] < roughness[1] < roughness[2]


@pytest.mark.parametrize("preset", PRESETS)
def test_antiring_removes_the_halo_around_a_drawn_shape(preset):
    y, x = np.indices((256, 256)) - 125
    disc = np.rint(50 + 150 * (np.hypot(y, x) < 80).reshape(32, 8, 32, 8).mean((1, 3)))

    def halo(antiring):
        result = enlarged(disc.astype(np.uint8), (96, 96), preset=preset, antiring=antiring)
        return abs(result - 125.0).max() - 75

    assert halo(1) <= 1
    assert halo(0) > 5


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("format", [vs.YUV420PS, vs.RGBS])
def test_every_plane_of_a_trusted_source_comes_back_on_reduction(preset, format):
    photo = skimage.data.astronaut()[40:88, 180:244].transpose(2, 0, 1)
    matrix = {"matrix_s": "709"} if format == vs.YUV420PS else {}
    source = clip_from_planes(photo, vs.RGB24).resize.Bicubic(format=format, **matrix)
    result = vs.core.vsupscale.Upscale(
        source, 144, 80, preset=preset, source_kernel="spline36", noise=0, antiring=0
    )
    reduced = result.resize.Spline36(source.width, source.height)
    for back, plane in zip(planes_of(reduced), planes_of(source), strict=True):
        assert 255 * abs(back - plane).max() < 0.05


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"preset": "slow"}, 'preset must be one of fast, balanced, best; got "slow"'),
        ({"strength": -1}, "strength must be from 0 to 4, got -1"),
        ({"antiring": 5}, "antiring must be from 0 to 4, got 5"),
        ({"radius": 4}, "radius must be from 0 to 3, got 4"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    assert refusal("Upscale", **arguments) == f"Upscale: {message}"
