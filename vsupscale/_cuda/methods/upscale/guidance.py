"""What the network sees that lets luma guide chroma."""

from collections.abc import Callable

import numpy as np

from vsupscale._cuda.core.operations import Int, Runner, compilable
from vsupscale._cuda.core.planes import Planes, View
from vsupscale._cuda.core.vector import ints, join, total
from vsupscale._cuda.methods.upscale.correction import (
    PER_CHANGE_UNIT,
    PHASES,
    bends_around,
    counts_around,
    detail_mask,
    detail_of,
    phases_of,
)
from vsupscale._cuda.nn.layers import as_features
from vsupscale._cuda.plans import Plan
from vsupscale._cuda.resample import resample

CHANNELS = ints(range(2 * PHASES + 2))
UNSURE, FLAT = np.float32(2), np.float32(0.25)


@compilable
def features_from_luma(
    y: Int, x: Int, out: View, doubled: View, source: View, luma: tuple[View, View, View]
) -> None:
    coarse, again, fine = luma
    bends, luma_bends = bends_around(source, y, x), bends_around(coarse, y, x)
    counts = counts_around(source, y, x)
    energy, shared = total(counts * bends * bends), total(counts * bends * luma_bends)
    slope = shared / (total(counts * luma_bends * luma_bends) + UNSURE)
    lost = slope * PER_CHANGE_UNIT * (phases_of(fine, y, x) - phases_of(again, y, x))
    agreement = slope * (shared / (energy + UNSURE))
    inputs = join(detail_of(doubled, source, bends, y, x), lost, agreement)
    out[CHANNELS, y, x] = join(as_features(inputs), detail_mask(energy, FLAT))


def guidance_features(
    run: Runner,
    route: Plan,
    doubled: Planes,
    source: Planes,
    luma: Planes,
    double: Callable[[Planes], Planes],
) -> Planes:
    coarse, fine = resample(run, route.to_coarse, luma), resample(run, route.to_fine, luma)
    guide = coarse, double(coarse), fine
    return run.each(features_from_luma, (CHANNELS.size, *source.shape), doubled, source, guide)
