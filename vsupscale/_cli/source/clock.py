"""Makes one clock of the several that a recording has where it was cut, joined or restarted.

The picture leads. Each of its stretches follows the last without a gap, and every other track's
packets move as far as the picture that they came with.
"""

from bisect import bisect_right
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vsupscale._cli.source.stamps import Floats, Stamps

LONGEST_GAP = 10.0  # a longer one in an MPEG stream is a jump of its clock, as for FFmpeg

_LONGEST_STEP_BACK = 0.1
_LONGEST_SPIKE = 24  # packets; sound has one timestamp for many
_REORDERED = 16  # packets
_MUX_DELAY = 3.0  # how far apart in a file, in seconds, picture and sound may lie
_LEAST_JUMP = 0.01
_SOUND_DROPPED = 0.5  # where more would overlap at a join, the picture waits for it


@dataclass(frozen=True)
class Clock:
    """For each track, the packets from which on a shift holds, and the shifts in seconds."""

    shifts: Mapping[int, tuple[list[int], list[float]]] = field(default_factory=dict)

    def __bool__(self) -> bool:
        """Whether it differs from the file's own."""
        return bool(self.shifts)

    def shift(self, track: int, packet: int) -> float:
        if track not in self.shifts:
            return 0
        firsts, shifts = self.shifts[track]
        return shifts[bisect_right(firsts, packet) - 1]


class _Track(NamedTuple):
    """Of the packets whose timestamps can be believed."""

    numbers: Floats
    places: Floats
    times: Floats
    shown: Floats
    jumps: Floats  # how much later each is than the one before it leads one to expect
    step: float


def find_clock(
    stamps: Mapping[int, Stamps], video: int, sounds: Collection[int], longest_gap: float
) -> Clock:
    tracks = {
        index: _believed(each, index == video or index in sounds) for index, each in stamps.items()
    }
    picture = tracks.pop(video)
    if not len(picture.times):
        return Clock()
    tracks = {index: track for index, track in tracks.items() if len(track.times)}
    (breaks,) = np.nonzero(_is_break(picture, longest_gap, _LONGEST_STEP_BACK))
    cuts = {
        index: _cuts(track, picture, breaks.tolist(), index in sounds)
        for index, track in tracks.items()
    }
    cuts[video] = [0, *breaks.tolist(), len(picture.times)]
    shifts = _shifts(picture, cuts[video], [(tracks[i], cuts[i]) for i in tracks if i in sounds])
    moves = {index: np.repeat(shifts, np.diff(each)) for index, each in cuts.items()}
    for index in tracks.keys() & sounds:
        near = np.interp(tracks[index].places, picture.places, picture.times + moves[video])
        _close_own_jumps(tracks[index], moves[index], near, longest_gap)
    if not any(each.any() for each in moves.values()):
        return Clock()
    tracks[video] = picture
    return Clock({index: _as_runs(tracks[index], each) for index, each in moves.items()})


def _believed(stamps: Stamps, is_steady: bool) -> _Track:
    times, step = stamps.decoded.copy(), stamps.step
    if is_steady:
        _blank_spikes(times, step)
    else:  # subtitles
        times = stamps.shown
    (known,) = np.nonzero(np.isfinite(times))
    times, shown = times[known], stamps.shown[known]
    shown = np.where(np.abs(shown - times) < LONGEST_GAP, shown, times)
    jumps = np.diff(times - known * step, prepend=(times - known * step)[:1])
    return _Track(known.astype(np.float64), stamps.places[known], times, shown, jumps, step)


def _blank_spikes(times: Floats, step: float) -> None:
    """A clock that leaps and at once comes back was only misread."""
    (known,) = np.nonzero(np.isfinite(times))
    drift, last = times[known] - known * step, 0
    tolerance = _LONGEST_STEP_BACK + 2 * step
    for at in np.flatnonzero(np.abs(np.diff(drift)) > tolerance) + 1:
        is_back = np.abs(drift[at : at + _LONGEST_SPIKE] - drift[at - 1]) <= tolerance
        if at > last and is_back.any():
            last = at + is_back.argmax()
            times[known[at:last]] = np.nan


def _is_break(track: _Track, longest_gap: float, longest_step_back: float) -> Floats:
    steps = np.diff(track.times, prepend=track.times[:1])
    return np.asarray((steps < -longest_step_back) | (steps > longest_gap))


def _cuts(track: _Track, picture: _Track, breaks: list[int], is_sound: bool) -> list[int]:
    """Where a track passes to each of the picture's next stretches: at its own jump, if any."""
    cuts, reach = [0], round(_MUX_DELAY / (track.step or 1)) + 1
    for at in breaks:
        cut = max(int(np.searchsorted(track.places, picture.places[at])), cuts[-1])
        near = np.arange(max(cut - reach, cuts[-1] + 1), min(cut + reach, len(track.times)))
        near = near[np.abs(track.jumps[near]) > _LEAST_JUMP]
        misfits = np.abs(track.jumps[near] - picture.jumps[at])
        if is_sound and (misfits < _MUX_DELAY).any():
            cut = int(near[(misfits + np.abs(near - cut) * track.step / 2).argmin()])
        cuts.append(cut)
    return [*cuts, len(track.times)]


def _shifts(
    picture: _Track, cuts: list[int], sounds: list[tuple[_Track, list[int]]]
) -> list[float]:
    shifts = [0.0]
    for n, at in enumerate(cuts[1:-1]):
        end = picture.shown[max(at - _REORDERED, cuts[n]) : at].max() + picture.step
        start = picture.shown[at : min(at + _REORDERED, cuts[n + 2])].min()
        overlap = 0.0
        for sound, own in sounds:
            before, after = sound.times[own[n] : own[n + 1]], sound.times[own[n + 1] : own[n + 2]]
            # Sound cannot outlast the picture by more than its own length, unless its clock is off.
            length = len(before) * sound.step
            tail = min(before[-1] + sound.step - end, length) if len(before) else 0
            lead = start - after[0] if len(after) and abs(start - after[0]) < LONGEST_GAP else 0
            overlap = max(overlap, tail + lead)
        shifts.append(float(shifts[-1] + end - start + overlap * (overlap > _SOUND_DROPPED)))
    return shifts


def _close_own_jumps(sound: _Track, moves: Floats, picture: Floats, longest_gap: float) -> None:
    """Sound on a clock that no picture has, as before the first frame, joins its neighbour."""
    times = sound.times + moves
    is_break = _is_break(sound._replace(times=times), longest_gap, _MUX_DELAY)
    runs = list(pairwise([0, *np.flatnonzero(is_break).tolist(), len(times)]))
    fits = [np.abs(times[a:b] - picture[a:b]).min() < _MUX_DELAY for a, b in runs]
    if not any(fits):
        return
    first = fits.index(True)
    for a, b in reversed(runs[:first]):
        moves[a:b] += sound.times[b] + moves[b] - times[b - 1] - sound.step
    for (a, b), is_fitting in zip(runs[first:], fits[first:], strict=True):
        if not is_fitting:
            moves[a:b] += sound.times[a - 1] + moves[a - 1] + sound.step - times[a]


def _as_runs(track: _Track, moves: Floats) -> tuple[list[int], list[float]]:
    (changes,) = np.nonzero(np.diff(moves))
    firsts = track.numbers[changes + 1].astype(int).tolist()
    return [0, *firsts], [float(moves[0]), *moves[changes + 1].tolist()]
