"""Enlarges a clip together with its straight alpha, so that edges are crisp and have no fringe.

A pixel's colour should count as far as it is opaque. Premultiplying does that for a linear
scaler, but ours would treat colour and alpha differently, and dividing them would show it. So
the colour is enlarged as it is, and then gets the difference that weighting by alpha makes to a
linear scaler. That is nothing wherever the colour or the alpha is flat.
"""

from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np
import vapoursynth as vs
from numpy.typing import NDArray

from vsupscale._device import run_filter

type _Plane = NDArray[Any]

# A pixel with under this share of a neighbour's alpha has a colour that nobody has looked at.
_FAINT = 1 / 16


def run_filter_with_alpha(
    name: str, clip: vs.VideoNode, arguments: Mapping[str, Any], device: str
) -> vs.VideoNode:
    """As `run_filter`, for a clip with `_Alpha` of its own size."""
    std = vs.core.std
    colour = std.RemoveFrameProps(clip, "_Alpha")
    alpha = std.CopyFrameProps(std.PropToClip(clip), colour)
    alpha = std.SetFrameProps(alpha, _Range=vs.RANGE_FULL, _Matrix=vs.MATRIX_UNSPECIFIED)
    weights = _spread_over_planes(_as_float(alpha), colour)
    colour = std.ModifyFrame(colour, [colour, weights], _without_hidden_colour)
    large = run_filter(name, colour, dict(arguments), device)

    window = {key: value for key, value in arguments.items() if key.startswith("src_")}

    def linear(small: vs.VideoNode) -> vs.VideoNode:
        if small.height % (2 << small.format.subsampling_h):  # resize refuses such fields
            small = std.SetFieldBased(small, vs.FIELD_PROGRESSIVE)
        return vs.core.resize.Bilinear(small, large.width, large.height, **window)

    plain = _as_float(colour)
    weighted = std.Expr([plain, weights], "x y *")
    terms = [_as_float(large), linear(weighted), linear(weights), linear(plain)]
    corrected = std.Expr(terms, "z 0.00001 > x y z / + a - x ?")

    gray = large.format.replace(color_family=vs.GRAY, subsampling_w=0, subsampling_h=0)
    outline = run_filter(name, alpha, {**arguments, "format": vs.GRAYS}, device)
    # Ringing must leave no haze on what is clear, and no holes in what is opaque.
    limits = [linear(_extremes(_as_float(alpha), pick)) for pick in (np.minimum, np.maximum)]
    outline = std.Expr([outline, *limits], "x y max z min")
    return std.ClipToProp(
        vs.core.resize.Point(corrected, format=large.format.id),
        vs.core.resize.Point(outline, format=gray.id),
    )


def _as_float(clip: vs.VideoNode) -> vs.VideoNode:
    floats = clip.format.replace(sample_type=vs.FLOAT, bits_per_sample=32)
    return vs.core.resize.Point(clip, format=floats.id)


def _spread_over_planes(alpha: vs.VideoNode, colour: vs.VideoNode) -> vs.VideoNode:
    """The alpha at each sample of each of the colour's planes."""
    layout = colour.format
    if layout.num_planes == 1:
        return alpha
    size = alpha.width >> layout.subsampling_w, alpha.height >> layout.subsampling_h
    chroma = vs.core.resize.Bilinear(vs.core.std.SetFieldBased(alpha, 0), *size)
    planes = vs.core.std.ShufflePlanes([alpha, chroma, chroma], [0, 0, 0], layout.color_family)
    return vs.core.std.CopyFrameProps(planes, colour)


def _without_hidden_colour(n: int, f: list[vs.VideoFrame]) -> vs.VideoFrame:
    frame = f[0].copy()
    for index in range(frame.format.num_planes):
        alpha = np.nan_to_num(np.asarray(f[1][index])).clip(0, 1)
        kept = alpha / np.maximum(_FAINT * _around(alpha, np.maximum), 1e-9)
        if kept.min() >= 1:
            continue
        plane, kept = np.asarray(frame[index]), kept.clip(max=1)
        samples = np.nan_to_num(plane.astype(np.float32))
        filled = kept * samples + (1 - kept) * _nearby_mean(samples * alpha, alpha)
        plane[:] = filled if plane.dtype.kind == "f" else filled.round()
    return frame


def _nearby_mean(weighted: _Plane, weights: _Plane) -> _Plane:
    """The weighted mean of the smallest neighbourhood, in steps of two, that has any weight."""
    total = _around(weights, np.add)
    mean: _Plane = _around(weighted, np.add) / np.maximum(total, 1e-20)
    if weights.size == 1 or total.all():
        return mean
    coarse = _nearby_mean(_halved(weighted), _halved(weights))
    height, width = weights.shape
    return np.where(total > 0, mean, coarse.repeat(2, 0).repeat(2, 1)[:height, :width])


def _halved(plane: _Plane) -> _Plane:
    even = np.pad(plane, [(0, side % 2) for side in plane.shape])
    rows = even[::2] + even[1::2]
    halved: _Plane = rows[:, ::2] + rows[:, 1::2]
    return halved


def _around(plane: _Plane, combine: Callable[..., _Plane], row_step: int = 1) -> _Plane:
    """Combines each sample with its eight neighbours."""
    height, width = plane.shape
    padded = np.pad(plane, [(row_step, row_step), (1, 1)], mode="edge")
    rows = reduce(combine, (padded[n * row_step :][:height] for n in range(3)))
    return reduce(combine, (rows[:, n : n + width] for n in range(3)))


def _extremes(alpha: vs.VideoNode, pick: Callable[..., _Plane]) -> vs.VideoNode:
    def extremes(n: int, f: vs.VideoFrame) -> vs.VideoFrame:
        frame, row_step = f.copy(), 2 if f.props.get("_FieldBased") else 1
        np.asarray(frame[0])[:] = _around(np.nan_to_num(np.asarray(f[0])), pick, row_step)
        return frame

    return vs.core.std.ModifyFrame(alpha, alpha, extremes)
