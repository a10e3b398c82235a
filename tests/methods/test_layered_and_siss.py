"""What Layered and SiSS both promise, first of all to agree with their NumPy references."""

from functools import cache

import numpy as np
import pytest
import skimage.data
import vapoursynth as vs

from reference.layered import layered
from reference.resample import resize
from reference.siss import siss
from tools.clips import gray_clip, luma_of
from tools.variants import in_variant, runnable_variants

REFERENCES = {"Layered": layered, "SiSS": siss}
NOT_IN_REFERENCE = {"Layered": {"antiring": 0}, "SiSS": {}}
OWN_ARGUMENTS = {
    "Layered": [
        {"beta": 1, "neighbours": 1},
        {"beta": 0.8, "window": 5},
        {"neighbours": 9},
        {"neighbours": 32, "window": 15},
    ],
    "SiSS": [
        {"threshold": 10, "sigma_p": 15, "sigma_l": 10},
        {"threshold": 300},
        {"sigma_p": 200, "sigma_l": 40},
    ],
}
KNOWN = {"source_kernel": "bicubic", "noise": 0}
each_filter = pytest.mark.parametrize("name", REFERENCES)


@cache
def photo(height, width):
    return skimage.data.astronaut()[90 : 90 + height, 185 : 185 + width, 1].astype(float)


def enlarged(name, levels, shape, **arguments):
    clip = gray_clip(levels / 255)
    return 255.0 * luma_of(getattr(vs.core.vsupscale, name)(clip, *shape[::-1], **arguments))


def cases(name):
    """The source's shape, the result's, and the arguments."""
    shapes = [(42, 74), (28, 50), (47, 83), (63, 111), (21, 80), (90, 37), (32, 148)]
    return [
        *(((21, 37), shape, KNOWN) for shape in shapes),
        *((shape, (3 * shape[0], 4 * shape[1]), KNOWN) for shape in [(1, 1), (1, 7), (5, 3)]),
        *(((12, 19), (24, 38), KNOWN | own) for own in OWN_ARGUMENTS[name]),
        ((21, 37), (42, 74), {"source_kernel": "generic", "noise": 6}),
    ]


CASES = [(name, *case) for name in REFERENCES for case in cases(name)]


def plugin_results():
    return [
        enlarged(name, photo(*small), large, **arguments, **NOT_IN_REFERENCE[name])
        for name, small, large, arguments in CASES
    ]


@cache
def reference_results():
    return [REFERENCES[name](photo(*small), large, **rest) for name, small, large, rest in CASES]


@pytest.mark.parametrize("variant", runnable_variants())
def test_each_variant_agrees_with_the_reference(variant):
    results = in_variant(variant, plugin_results)
    for case, ours, expected in zip(CASES, results, reference_results(), strict=True):
        assert abs(ours - expected).max() < 0.1, case


@each_filter
@pytest.mark.parametrize("factor", [2, 4, 16])
def test_rounding_changes_no_choice(name, factor):
    # Whole levels on flat ground make many exact ties.
    source = photo(24, 24) // 32 * 32
    shape = (24 * factor, 24 * factor)
    jittered = source + np.random.default_rng(0).uniform(-1e-4, 1e-4, source.shape)
    assert abs(enlarged(name, source, shape) - enlarged(name, jittered, shape)).max() < 0.1


@each_filter
def test_the_level_does_not_matter(name):
    source = photo(24, 24)
    raised = enlarged(name, source + 500, (60, 60))
    assert abs(raised - 500 - enlarged(name, source, (60, 60))).max() < 0.02


@each_filter
@pytest.mark.parametrize("turn", [np.asarray, np.transpose])
def test_an_axis_that_keeps_its_size_is_left_alone(name, turn):
    stripes = np.tile(photo(20, 1), 12)
    result = enlarged(name, turn(stripes), turn(np.empty((20, 40))).shape)
    assert abs(turn(result) - stripes[:, :1]).max() < 0.01


@each_filter
def test_the_largest_factor_stays_in_range(name):
    source = photo(3, 3)
    result = enlarged(name, source, (768, 768))
    assert abs(resize(result, (3, 3), "generic") - source).max() < 5
    assert abs(result - source.mean()).max() < 2 * np.ptp(source)


@each_filter
@pytest.mark.parametrize("factor", [1.5, 2, 3, 4])
def test_it_beats_induced_lanczos(name, factor):
    truth = skimage.data.camera()[80:272, 160:352].astype(float)
    small = resize(truth, (round(192 / factor),) * 2, "bicubic")
    source = gray_clip(small / 255)
    induced = vs.core.vsupscale.Induce(source.resize.Lanczos(192, 192), source, **KNOWN)
    ours = enlarged(name, small, truth.shape, **KNOWN)
    assert 20 * np.log10((255 * luma_of(induced) - truth).std() / (ours - truth).std()) > 0.3
