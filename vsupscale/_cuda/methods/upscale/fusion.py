"""What the networks that correct a first doubling see: its own detail, its residual against the
source, and any neighbours' evidence."""

import numpy as np

from vsupscale._cuda.core.operations import TWO, WARP, Int, Real, Runner, Thread, compilable
from vsupscale._cuda.core.planes import Planes, View
from vsupscale._cuda.core.vector import Vector, ints, join, least, total
from vsupscale._cuda.methods.upscale.correction import (
    PER_CHANGE_UNIT,
    PHASES,
    bends_around,
    counts_around,
    detail_mask,
    detail_of,
)
from vsupscale._cuda.methods.upscale.evidence import (
    EVIDENCE,
    ROWS,
    evidence_at,
    evidence_blocks,
    place_of,
)
from vsupscale._cuda.methods.upscale.residuals import as_seen, residuals_of
from vsupscale._cuda.nn.layers import as_features

ALONE, WITH_NEIGHBOURS = ints(range(PHASES + 2)), ints(range(PHASES + 2 + EVIDENCE))  # channels
FLAT_ALONE = np.float32(48)
LENIENT_TRUST = EVIDENCE - 1


@compilable
def own_inputs(y: Int, x: Int, own: tuple[View, View, View], flat: Real) -> tuple[Vector, Real]:
    """And the mask."""
    doubled, seen, source = own
    bends, residual = bends_around(source, y, x), source[y, x] - seen[2 * y, 2 * x]
    inputs = join(detail_of(doubled, source, bends, y, x), residual * PER_CHANGE_UNIT)
    return inputs, detail_mask(total(counts_around(source, y, x) * bends * bends), flat)


@compilable
def features_alone(y: Int, x: Int, out: View, own: tuple[View, View, View]) -> None:
    inputs, mask = own_inputs(y, x, own, FLAT_ALONE)
    out[ALONE, y, x] = join(as_features(inputs), mask)


@compilable
def features_with_neighbours(
    thread: Thread,
    out: View,
    own: tuple[View, View, View],
    residuals: View,
    motion: View,
    flat: Real,
) -> None:
    evidence, (y, x) = evidence_at(thread, residuals, motion), place_of(thread)
    if thread.row < ROWS - 1 and thread.column < WARP - 1 and y < out.height and x < out.width:
        inputs, mask = own_inputs(y, x, own, flat)
        mask *= least(TWO * evidence[LENIENT_TRUST], 1)
        out[WITH_NEIGHBOURS, y, x] = join(as_features(join(inputs, evidence)), mask)


def fusion_features(
    run: Runner,
    doubled: Planes,
    pictures: Planes,
    motion: Planes | None = None,
    flat: Real = FLAT_ALONE,
) -> Planes:
    seen, shape = as_seen(run, doubled), pictures.shape
    own = doubled, seen, pictures
    if not motion:
        return run.each(features_alone, (ALONE.size, *shape), own)
    given = own, residuals_of(run, seen, pictures, motion), motion, flat
    return run.tiled(
        features_with_neighbours, evidence_blocks(shape), (WITH_NEIGHBOURS.size, *shape), *given
    )
