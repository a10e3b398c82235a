"""Layers of 3 x 3, of any width. Borders repeat."""

from typing import Any, NamedTuple

from vsupscale._cuda.core.kernels import aligned, barrier, float_tile
from vsupscale._cuda.core.operations import (
    WARP,
    Blocks,
    Int,
    Operation,
    Real,
    Runner,
    Shape,
    Thread,
    compilable,
)
from vsupscale._cuda.core.planes import Planes, View, store_within
from vsupscale._cuda.core.vector import (
    Lanes,
    Vector,
    clamped,
    grid,
    ints,
    join,
    least,
    most,
    quotient,
    total,
)
from vsupscale._cuda.plans import Plan

type Conditions = tuple[Real, ...]

CONDITIONS = ints(range(8))
LEAK, LARGEST_FEATURE = 0.1, 3276 / 64

# A thread makes some outputs for a column of samples, so each load serves many products.
ABREAST, ROWS = 8, 4
OUTPUT, ROW = grid(range(ABREAST), range(ROWS))  # of each sum
ROW_BELOW, ROW_FURTHER = ints(ROW + 1), ints(ROW + 2)
COLUMN = ints(range(-1, ROWS + 1))
BLOCK_ROWS = 8
THREADS = BLOCK_ROWS * WARP
# The tile has those outputs' weights by input, row and column, and then their biases.
EACH_INPUT = 9 * ABREAST


class Layer(NamedTuple):
    inputs: Int  # that are given; the others are zero
    filters: Any
    gains: Any
    biases: Any
    conditions: Conditions


@compilable
def conditioned(factors: View, index: Int, conditions: Conditions) -> Real:
    return total(factors[CONDITIONS, index] * join(conditions))


@compilable
def as_features(values: Lanes) -> Lanes:
    return clamped(values, -LARGEST_FEATURE, LARGEST_FEATURE)


@compilable
def corner_of(thread: Thread) -> tuple[Int, Int]:
    """The top of its column."""
    top = (thread.block_row * BLOCK_ROWS + thread.row) * ROWS
    return top, thread.block_column * WARP + thread.column


@compilable
def convolved(thread: Thread, features: View, layer: Layer, first: Int) -> Vector:
    """The outputs from `first` on. All threads of a block must come here."""
    tile, own = float_tile(), thread.row * WARP + thread.column
    outputs, end = layer.biases.width, layer.inputs * EACH_INPUT
    output = least(first + (own & (ABREAST - 1)), outputs - 1)
    for i in range(own, end, THREADS):
        gain = conditioned(layer.gains, quotient(i, EACH_INPUT), layer.conditions)
        tile[i] = gain * layer.filters[quotient(i, ABREAST) * outputs + output]
    if own < ABREAST:
        tile[end + own] = conditioned(layer.biases, output, layer.conditions)
    barrier()

    top, x = corner_of(thread)
    sums = aligned(tile, end, ABREAST)[OUTPUT]
    if top < features.height and x < features.width:
        ys = clamped(top + COLUMN, 0, features.height - 1)
        for u in range(3):
            beside = clamped(x + u - 1, 0, features.width - 1)
            for channel in range(layer.inputs):
                samples, at = features[channel, ys, beside], channel * EACH_INPUT + u * ABREAST
                sums += aligned(tile, at, ABREAST)[OUTPUT] * samples[ROW]
                sums += aligned(tile, at + 3 * ABREAST, ABREAST)[OUTPUT] * samples[ROW_BELOW]
                sums += aligned(tile, at + 6 * ABREAST, ABREAST)[OUTPUT] * samples[ROW_FURTHER]
    return sums


@compilable
def hidden_layer(thread: Thread, out: View, features: View, layer: Layer) -> None:
    top, x = corner_of(thread)
    for first in range(0, out.channels, ABREAST):
        sums = convolved(thread, features, layer, first)
        store_within(out, first + OUTPUT, top + ROW, x, as_features(most(sums, LEAK * sums)))
        barrier()


def run_layers(
    run: Runner,
    table: list[Plan],
    features: Planes,
    inputs: int,
    conditions: Conditions,
    finish: Operation,
    shape: Shape,
    *more: object,
) -> Planes:
    """The last layer is left to finish(thread, out, features, layer, *more), whose `out` has that
    shape, so that the answers need no launch and no memory of their own."""
    covers = BLOCK_ROWS * ROWS, WARP
    for each in table:
        layer = Layer(inputs, each.filters, each.gains, each.biases, conditions)
        blocks = Blocks(features.shape, covers, (BLOCK_ROWS, WARP), inputs * EACH_INPUT + ABREAST)
        if each is not table[-1]:
            inputs = each.biases.width
            features = run.tiled(hidden_layer, blocks, (inputs, *features.shape), features, layer)
    return run.tiled(finish, blocks, shape, features, layer, *more)
