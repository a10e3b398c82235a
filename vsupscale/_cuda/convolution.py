"""Any of the convolutional networks, as in cython_src/methods/upscale/convolution.pxd."""

from typing import Any

import numpy as np

from vsupscale._cuda.operations import (
    ONE,
    WARP,
    ZERO,
    Array,
    Conditions,
    Real,
    Runner,
    Tiled,
    Tiling,
    compilable,
    nearest_in,
)
from vsupscale._cuda.plans import Plan

LEAK = np.float32(0.1)
TAPS = 9
ABREAST = 4  # outputs that share each reading of a sample

# A tile has every input under a block of threads and one sample around it, and then the weights.
ROWS = 8
TILE_HEIGHT, TILE_WIDTH = ROWS + 2, WARP + 2
TILE_AREA = TILE_HEIGHT * TILE_WIDTH


@compilable
def conditioned(factors: Array, index: int, conditions: Conditions) -> Real:
    total = ZERO
    for i, condition in enumerate(conditions):
        total += factors[i, index] * condition
    return total


@compilable
def load_layer(
    tile: Array, turn: int, top: int, left: int, row: int, column: int, out: Array, given: Any
) -> None:
    inputs, (filters, gains, _), conditions, _ = given
    channels, each = inputs.shape[0], TAPS * out.shape[0]
    for channel in range(channels):
        for v in range(row, TILE_HEIGHT, ROWS):
            for u in range(column, TILE_WIDTH, WARP):
                sample = nearest_in(inputs, channel, top + v - 1, left + u - 1)
                tile[channel * TILE_AREA + v * TILE_WIDTH + u] = sample
    for channel in range(row, channels, ROWS):
        gain = conditioned(gains, channel, conditions)
        for i in range(channel * each + column, (channel + 1) * each, WARP):
            tile[channels * TILE_AREA + i] = gain * filters[0, i]


@compilable
def convolve(
    tile: Array, turn: int, top: int, left: int, row: int, column: int, out: Array, given: Any
) -> None:
    inputs, (_, _, biases), conditions, leak = given
    channels, outputs = inputs.shape[0], out.shape[0]
    for first in range(0, outputs, ABREAST):
        a = b = c = d = ZERO
        weights = channels * TILE_AREA + first
        for channel in range(channels):
            for v in range(3):
                for u in range(3):
                    sample = tile[channel * TILE_AREA + (row + v) * TILE_WIDTH + column + u]
                    a += tile[weights] * sample
                    b += tile[weights + 1] * sample
                    c += tile[weights + 2] * sample
                    d += tile[weights + 3] * sample
                    weights += outputs
        for i, total in enumerate((a, b, c, d)):
            value = total + conditioned(biases, first + i, conditions)
            out[first + i, top + row, left + column] = max(value, leak * value)


LAYER = Tiled(load_layer, convolve)


def run_layers(run: Runner, layers: list[Plan], features: Array, conditions: Conditions) -> Array:
    for layer in layers:
        (inputs, *plane), outputs = features.shape, layer.biases.shape[1]
        learned = layer.filters, layer.gains, layer.biases
        given = features, learned, conditions, ONE if layer is layers[-1] else LEAK
        tiling = Tiling(ROWS, inputs * (TILE_AREA + TAPS * outputs))
        features = run.tiled(LAYER, tiling, (outputs, *plane), given)
    return features
