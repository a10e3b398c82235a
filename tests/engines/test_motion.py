"""The search and the warp alone."""

import numpy as np
import pytest
from scipy import ndimage

from reference import motion as reference
from reference.motion import PARTS, STEPS
from tests.engines import kernels
from tests.plugin.sources import photo
from tools.clips import luma_of
from tools.variants import in_variant, runnable_variants

INSIDE = np.s_[3:-3, 3:-3]  # blocks


def results():
    return [kernels.motion(*case) for case in kernels.motion_cases()]


@pytest.fixture(scope="module")
def expected():
    return [reference.find_motion(*case) for case in kernels.motion_cases()]


@pytest.mark.parametrize("variant", runnable_variants())
def test_each_variant_agrees_with_the_reference(variant, expected):
    made = zip(in_variant(variant, results), expected, kernels.motion_cases(), strict=True)
    for (motions, warps), wanted, (own, others, times) in made:
        for k, (found, right) in enumerate(zip(motions, wanted, strict=True)):
            assert all(map(np.array_equal, vars(found).values(), vars(right).values()))
            if warps:
                difference, *landing = reference.warp(own, others[k], right, times[k] % 2)
                assert abs(warps[k][0] - difference).max() < 0.5
                assert abs(np.array(warps[k][1:]) - landing).max() < 0.05


def scene(shift=(0, 0)):
    """A photograph with some texture everywhere, and all of it moved."""
    texture = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(256, 320)), 1.5)
    picture = ndimage.gaussian_filter(luma_of(photo("Gray", 320, 256)) * 1.0, 0.6) + 40 * texture
    return np.rint(ndimage.shift(picture, shift, mode="reflect"))[32:-32, 32:-32]


def shifts_of(own, other):
    return kernels.motion(own, [other], [1])[0][0].shifts / PARTS


@pytest.mark.parametrize("shift", [(0, 0), (0.25, -0.5), (-1.7, 3.3), (9.1, -14.6), (-25, 28.5)])
@pytest.mark.parametrize(
    "light",
    [lambda p: p, lambda p: p + 1, lambda p: p + 40, lambda p: 16 + 0.9 * (p - 16)],
    ids=["steady", "flicker", "flash", "fade"],
)
def test_known_motion_is_found_in_any_light(shift, light):
    errors = abs(shifts_of(scene(), light(scene(shift)))[INSIDE] - shift)
    assert np.median(errors) < 0.04 and errors.max() < 0.3


@pytest.mark.parametrize("shift", [(2.5, 0), (-6.3, 4.4)])
def test_black_bars_do_not_hold_the_picture_between_them(shift):
    def barred(picture):
        return np.pad(picture[24:-24, 8:-8], [(24, 24), (8, 8)], constant_values=16)

    assert abs(shifts_of(barred(scene()), barred(scene(shift)))[INSIDE] - shift).max() < 0.3


@pytest.mark.parametrize("period", [2.1, 4, 6.5, 16])
@pytest.mark.parametrize("noise", [0, 3])
def test_a_still_pattern_that_flickers_stays_where_it_is(period, noise):
    y, x = np.mgrid[:128, :192]
    pattern = 40 * np.sin(2 * np.pi * x / period) + 40 * np.sin(2 * np.pi * y / 9)
    own, other = np.rint(pattern + np.random.default_rng(0).normal(0, noise, (2, 128, 192)))
    assert (abs(shifts_of(own, other + 1)) < 1).mean() > (0.9 if noise else 0.999)


def test_a_repeated_frame_stands_still_and_misleads_no_other():
    (repeat, moved), _ = kernels.motion(scene(), [scene(), scene((7.5, -11))], [-1, 1])
    assert not (repeat.shifts.any() or repeat.costs.any() or repeat.offsets.any())
    assert abs(moved.shifts[INSIDE] / PARTS - (7.5, -11)).max() < 0.3


def test_the_cost_tells_a_cut_from_a_match():
    (match, cut), _ = kernels.motion(scene(), [scene((2, 3)), scene()[::-1, ::-1]], [-1, 1])
    assert match.costs[INSIDE].max() < cut.costs[INSIDE].min()


def test_a_warp_undoes_motion_and_a_flash():
    (found,), ((difference, cosine, sine),) = kernels.motion(
        scene(), [scene((2.5, -4.25)) + 20], [1]
    )
    assert abs(found.offsets[INSIDE] / STEPS - 20).max() < 0.5
    assert difference[16:-16, 16:-16].std() < 0.7
    # Its odd rows come from 2.5 further down, and so land on 0.5.
    assert abs(cosine[8:-8, 8:-8]).mean() < 0.1 and sine[8:-8, 8:-8].mean() > 0.95


def test_a_warp_follows_the_outline_of_an_object():
    def view(time):
        return np.where(np.arange(256) > 120 + 5 * time, scene((0, 5 * time))[::-1], scene())

    _, ((difference, *_),) = kernels.motion(view(0), [view(1)], [2])
    assert abs(difference[:, np.r_[8:117, 126:240]]).mean() < 0.3


def test_a_neighbour_that_is_not_present_gets_zeros():
    (_, absent), (_, warp) = kernels.motion(scene(), [scene((1, 1)), scene((4, 4))], [1, 0])
    assert not absent.shifts.any() and not warp[0].any()
