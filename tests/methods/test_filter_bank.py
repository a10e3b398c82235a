from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import vapoursynth as vs

from reference.filter_bank import filter_bank
from tests.plugin.scalers import refusal
from tests.plugin.sources import FAMILIES, blank, drawn, format_of, photo, spliced
from tools.benchmark.quality.self_examples import departure_from_biorthogonality
from tools.clips import gray_clip, luma_of, planes_of
from tools.training import filter_banks as training
from tools.variants import in_variant, runnable_variants

PERIODS = range(1, 8)
RATIOS = [f"{n + 1}:{n}" for n in PERIODS] + [f"{n}:{n + 1}" for n in PERIODS]
SOURCES = [np.random.default_rng(0).random(shape) for shape in [(1, 1), (2, 3), (5, 4), (23, 85)]]


def step(clip, ratio):
    return vs.core.vsupscale.FilterBank(clip, ratio)


def value_of(ratio):
    return float(Fraction(ratio.replace(":", "/")))


def all_cases():
    return [luma_of(step(gray_clip(source), ratio)) for source, ratio in product(SOURCES, RATIOS)]


@pytest.mark.parametrize("variant", runnable_variants())
def test_every_variant_agrees_with_the_reference(variant):
    results = in_variant(variant, all_cases)
    for (source, ratio), result in zip(product(SOURCES, RATIOS), results, strict=True):
        assert abs(result - filter_bank(source, ratio, result.shape)).max() < 1e-5, ratio


@pytest.mark.parametrize("ratio", RATIOS)
def test_a_constant_stays(ratio):
    # Not all of the plane, or it would pass whatever the weights are.
    plane = np.full((32, 96), 1.0)
    plane[:, 48:] = 0.25
    result = luma_of(step(gray_clip(plane), ratio))
    third = result.shape[1] // 3
    assert abs(result[:, :third] - 1).max() < 1e-6
    assert abs(result[:, -third:] - 0.25).max() < 1e-6


@pytest.mark.parametrize("ratio", RATIOS)
@pytest.mark.parametrize("size", [56, 59])
def test_a_ramp_becomes_the_right_ramp(ratio, size):
    for axis, ramp in enumerate(np.mgrid[:size, :size]):
        result = luma_of(step(gray_clip(ramp + 0.5), ratio)) * value_of(ratio) - 0.5
        assert abs(result - np.indices(result.shape)[axis])[7:-7, 7:-7].max() < 0.02


@pytest.mark.parametrize("n", PERIODS)
def test_reducing_nearly_undoes_enlarging(n):
    system, wanted = training.biorthogonality(training.shipped(n).reduce)
    departure = abs(system @ training.shipped(n).enlarge.ravel() - wanted).max()
    assert departure < 0.24
    assert departure_from_biorthogonality(n) == pytest.approx(departure, abs=1e-5)


SITINGS = [{"_ChromaLocation": siting} for siting in range(6)]
FIELDS = [
    {"_FieldBased": 1},
    {"_FieldBased": 2, "_ChromaLocation": 2},
    {"_Field": 0},
    {"_Field": 1},
]


@pytest.mark.parametrize("ratio", ["2:1", "5:4", "8:7", "1:2", "2:3", "4:5"])
@pytest.mark.parametrize("family", FAMILIES)
def test_every_plane_lies_where_resize_puts_it(family, ratio):
    # core.resize takes no fields in 4:1:0.
    for tags, axis in product(SITINGS + FIELDS * (family != "410"), range(2)):
        clip = drawn(
            format_of(family, "single"),
            148,
            296,
            lambda _, *shape, axis=axis: np.indices(shape, float)[axis],
            **tags,
        )
        result = step(clip, ratio)
        window = result.width / value_of(ratio), result.height / value_of(ratio)
        expected = clip.resize.Spline36(
            result.width, result.height, src_width=window[0], src_height=window[1]
        )
        for ours, theirs in zip(planes_of(result), planes_of(expected), strict=True):
            assert abs(ours - theirs)[14:-14, 7:-7].max() < 0.02, tags


@pytest.mark.parametrize(
    ("clip", "ratio", "size"),
    [
        ((vs.GRAY8, 640, 360), "5:4", (800, 450)),
        ((vs.GRAY8, 13, 14), "5:4", (16, 18)),
        ((vs.GRAY8, 13, 1), "1:2", (7, 1)),
        ((vs.YUV420P8, 22, 14), "4:3", (30, 18)),
        ((vs.YUV410P8, 4, 4), "1:2", (4, 4)),
    ],
)
def test_the_size_is_the_nearest_that_the_format_allows(clip, ratio, size):
    frame = step(blank(*clip), ratio).get_frame(0)
    assert (frame.width, frame.height) == size


def test_fields_stay_apart():
    combed = gray_clip(np.resize(np.uint8([50, 180]), (12, 1)).repeat(8, axis=1), _FieldBased=2)
    assert (luma_of(step(combed, "5:4")) == np.resize([50, 180], (16, 1))).all()


def test_properties_pass_and_alpha_is_scaled():
    alpha = photo("Gray", 42, 34, _Range=1)
    clip = photo("420", 42, 34, _SARNum=32, _SARDen=27, Note=7).std.ClipToProp(alpha, "_Alpha")
    props = step(clip, "5:4").get_frame(0).props
    assert (props["_SARNum"], props["_SARDen"], props["Note"]) == (32, 27, 7)
    assert (np.asarray(props["_Alpha"][0]) == luma_of(step(alpha, "5:4"))[:42, :52]).all()


def test_refusals():
    assert refusal("FilterBank", ratio="9:8") == (
        f'FilterBank: ratio must be one of {", ".join(RATIOS)}; got "9:8"'
    )
    varying = spliced([blank(width=16), blank(width=32)])
    message = refusal("FilterBank", clip=varying, ratio="5:4")
    assert message == "FilterBank: clip must have a constant size"
    message = refusal("FilterBank", clip=blank(width=20000), ratio="2:1")
    assert message.startswith("FilterBank: width must be at most 32768")


def test_the_script_reproduces_the_table():
    written = np.loadtxt(training.table_text().splitlines())
    assert abs(written - np.loadtxt(training.TABLE)).max() < 2e-8


@pytest.mark.parametrize("n", training.TABLE_I)
def test_the_design_comes_near_table_i(n):
    assert training.distance_from_table(n, training.Weights())[0] < 0.04


def test_with_no_weight_on_smoothness_the_design_is_nearer_biorthogonal():
    def departure(weights):
        bank = training.design(4, weights)
        system, wanted = training.biorthogonality(bank.reduce)
        return np.linalg.norm(system @ bank.enlarge.ravel() - wanted)

    assert departure(training.Weights(enlarge_smoothness=0)) < 0.7 * departure(training.Weights())
