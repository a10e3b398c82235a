"""The network engine alone."""

import numpy as np
import pytest

from reference.nn import LIMIT, STEP, run_layers
from tests.engines import kernels
from tools.variants import in_variant, runnable_variants

PLAIN = np.eye(8)[0]


def results():
    return [kernels.layers(*case) for case in kernels.layer_cases()]


@pytest.mark.parametrize("variant", runnable_variants())
def test_each_variant_agrees_with_the_reference_where_the_mask_asks(variant):
    made = in_variant(variant, results)
    for result, (table, inputs, conditions, mask) in zip(made, kernels.layer_cases(), strict=True):
        wanted = run_layers(table, inputs, conditions)
        assert np.isfinite(result).all()
        assert abs(result - wanted)[:, mask].max(initial=0) < 0.02 * (1 + abs(wanted).max())


def test_one_layer_is_the_plain_sum_of_integers():
    random = np.random.default_rng(1)
    table = kernels.random_table((6, 8), random)
    # Weights that need no rounding.
    table["filters0"] = random.integers(-20, 21, (6, 3, 3, 8)) * 24 / 1024
    table["gains0"], table["biases0"] = np.eye(1, 8).repeat(6, 0), np.zeros((8, 8))
    inputs = random.integers(-3276, 3277, (6, 9, 101)) * STEP
    wanted = run_layers(table, inputs, PLAIN).astype(np.float32)
    assert np.array_equal(kernels.layers(table, inputs, PLAIN), wanted)


@pytest.mark.parametrize("scale", [0.001, 1, 30])
@pytest.mark.parametrize("signs", [[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1]])
def test_the_worst_input_overflows_nothing(scale, signs):
    table = kernels.random_table((32, 32, 4), np.random.default_rng(2), scale)
    rows = np.resize(signs, 12)[:, None]
    table["filters0"] = abs(table["filters0"]) * rows[:3, None]
    inputs = np.broadcast_to(LIMIT * rows, (32, 12, 50))
    wanted = run_layers(table, inputs, PLAIN)
    assert abs(kernels.layers(table, inputs, PLAIN) - wanted).max() < 0.03 * abs(wanted).max()


@pytest.mark.parametrize("place", [(0, 0), (11, 47), (12, 48), (17, 55), (20, 88), (39, 239)])
def test_skipping_changes_nothing_that_is_used(place):
    random = np.random.default_rng(3)
    table = kernels.random_table((4,) * 10, random, 1.5)
    inputs = random.integers(-200, 200, (4, 40, 240)) * STEP
    mask = np.zeros((40, 240))
    mask[place] = 0.01
    everywhere, there = (
        kernels.layers(table, inputs, PLAIN),
        kernels.layers(table, inputs, PLAIN, mask),
    )
    assert np.array_equal(there[:, *place], everywhere[:, *place])
    assert (there == 0).mean() > 0.9
