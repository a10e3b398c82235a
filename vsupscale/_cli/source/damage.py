"""Fills the places of lost frames with the frame before, and tells of all damage."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vsupscale._cli.media.timing import clock_time
from vsupscale._cli.source.clock import LONGEST_GAP
from vsupscale._cli.source.probe import Probe
from vsupscale._cli.source.table import FrameTable
from vsupscale._cli.source.timestamps import frame_times, usual_field
from vsupscale._cli.system.report import warn

_STEADY_SHARE = 0.8  # of a broadcast's steps, at least, are of the usual length
_SECONDS_APART, _PLACES_NAMED = 1.0, 8


@dataclass(frozen=True)
class Playback:
    """The frames as a player shows them."""

    shown: list[int]  # each one's number in the table
    times: NDArray[np.float64]  # all NaN if the stream has none
    damaged: list[int]  # by their number here, as below
    replaced: list[int]
    lost_at_start: int = 0


def playback(table: FrameTable, probe: Probe, fills_gaps: bool) -> Playback:
    times, lost = frame_times(table, probe), table.lost_packets(probe.video.codec)
    is_damaged = table.frames["is_damaged"]
    owners, fills = np.empty(0, np.intp), np.empty(0)
    if fills_gaps and (len(lost) or is_damaged.any()):
        owners, fills = _fills(table, probe, times, lost)
    at_start, fills, owners = int((owners < 0).sum()), fills[owners >= 0], owners[owners >= 0]
    shown = np.insert(np.arange(len(times)), owners + 1, owners)
    is_copy = np.diff(shown, prepend=-1) == 0
    return Playback(
        shown.tolist(),
        np.insert(times, owners + 1, fills),
        np.flatnonzero(is_damaged[shown] & ~is_copy).tolist(),
        np.flatnonzero(is_copy).tolist(),
        at_start,
    )


def _fills(
    table: FrameTable, probe: Probe, times: NDArray[np.float64], lost: NDArray[np.intp]
) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """For each frame that is missing, the one before it, and its own time."""
    field = usual_field(times, table.fields)
    if not field:
        reached = np.maximum.accumulate(table.frames["packet"])
        return np.searchsorted(reached, lost) - 1, np.full(len(lost), np.nan)
    fills = np.unique(table.packets["time"][lost])
    fills = fills[fills < times[-1] + LONGEST_GAP]
    ends = times + table.fields * field
    gaps = (times[1:] - ends[:-1]) / (2 * field)
    if probe.clock_may_jump and (np.abs(gaps) < 0.3).mean() >= _STEADY_SHARE:
        # Here whole packets go missing, and leave only a gap.
        counts = np.floor(gaps + 0.4).astype(int) * (gaps * 2 * field <= LONGEST_GAP)
        inside = [ends[n] + 2 * field * np.arange(counts[n]) for n in np.flatnonzero(counts > 0)]
        fills = np.concatenate([fills[fills < times[0]], *inside, fills[fills > times[-1]]])
    owners = np.searchsorted(times, fills, "right") - 1
    has_room = (owners < 0) | (fills - times[owners] > 1.5 * field)
    return owners[has_room], fills[has_room]


def report_damage(played: Playback, rate: float) -> None:
    replaced, damaged = len(played.replaced), len(played.damaged)
    parts = {
        "lost at the start": played.lost_at_start,
        "replaced by the frame before": replaced,
        "patched by the decoder": damaged,
    }
    if not (count := sum(parts.values())):
        return
    numbers = sorted([0] * bool(played.lost_at_start) + played.replaced + played.damaged)
    times = played.times[numbers] - played.times[0]
    times = np.where(np.isnan(times), np.divide(numbers, rate), times)
    places = np.split(times, np.flatnonzero(np.diff(times) > _SECONDS_APART) + 1)
    names = [" to ".join(dict.fromkeys(map(clock_time, each[[0, -1]].tolist()))) for each in places]
    more = f" and in {len(names) - _PLACES_NAMED} more places" * (len(names) > _PLACES_NAMED)
    warn(
        f"{count} {'frame is' if count == 1 else 'frames are'} damaged, at "
        f"{', '.join(names[:_PLACES_NAMED])}{more}: "
        + ", ".join(f"{n} {what}" for what, n in parts.items() if n)
    )
