"""Makes frames of fields, as a stream's flags ask."""

from collections.abc import Sequence

import numpy as np
import vapoursynth as vs
from numpy.typing import NDArray

from vsupscale._cli.source.table import FrameTable

type Pairs = list[tuple[int, int]]  # for each frame, the fields that are its top and its bottom

_ALTERNATING = 0.8


def top_field_first(table: FrameTable) -> NDArray[np.bool_]:
    """An interlaced frame says so. After a frame of three fields, the other one comes first."""
    orders = table.frames["field_based"]
    is_turned = (np.cumsum(table.fields) - table.fields) % 2 == 1
    (known,) = np.nonzero(orders)
    if not len(known):
        return np.asarray(~is_turned)
    last = known[(np.searchsorted(known, np.arange(len(orders)), "right") - 1).clip(0)]
    return np.asarray((orders[last] == vs.FIELD_TOP) ^ is_turned[last] ^ is_turned)


def repeated_fields(table: FrameTable, shown: Sequence[int]) -> Pairs:
    """Soft telecine's frames. Fields are counted with each frame's top one first."""
    is_top_first, counts = top_field_first(table), table.fields
    fields = [
        2 * n + (k + (not is_top_first[frame])) % 2
        for n, frame in enumerate(shown)
        for k in range(counts[frame])
    ]
    return list(zip((n for n in fields if n % 2 == 0), (n for n in fields if n % 2), strict=False))


def is_coded_as_fields(table: FrameTable, codec: str) -> bool:
    """FFmpeg gives each field of interlaced HEVC as a frame, which it marks as top or bottom."""
    orders = table.frames["field_based"]
    if codec != "hevc" or len(orders) < 2:
        return False
    return bool((orders[1:] * orders[:-1] == vs.FIELD_TOP * vs.FIELD_BOTTOM).mean() > _ALTERNATING)


def paired_fields(orders: Sequence[int]) -> Pairs:
    """A field that has lost its partner stands for both."""
    pairs, n = [], 0
    while n < len(orders):
        has_partner = n + 1 < len(orders) and orders[n] == orders[0] != orders[n + 1]
        pair = n, n + has_partner
        pairs.append(pair if orders[0] == vs.FIELD_TOP else pair[::-1])
        n += 1 + has_partner
    return pairs


def woven(fields: vs.VideoNode, pairs: Pairs, field_based: int) -> vs.VideoNode:
    std = vs.core.std
    fields = std.RemoveFrameProps(fields, ["_Field", "_FieldBased"])
    blank = std.BlankClip(fields, length=2 * len(pairs), keep=True)
    in_turn = std.FrameEval(blank, lambda n: fields[pairs[n // 2][n % 2]], clip_src=fields)
    return std.SetFieldBased(std.DoubleWeave(in_turn, tff=True)[::2], field_based)
