"""Listens through the sound tracks, for gaps, overlaps and changes of format."""

import math
from array import array
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import av
import numpy as np

from vsupscale._cli.source.clock import LONGEST_GAP
from vsupscale._cli.source.demux import seconds
from vsupscale._cli.source.packets import track_packets
from vsupscale._cli.source.probe import Probe, Track
from vsupscale._cli.source.stamps import Floats

# In seconds. Timestamps jitter, so the sound is out of step only if it stays so for a while.
OUT_OF_STEP = 0.02
_A_WHILE, _MISREAD, _SHORTEST_FORM = 0.3, 0.1, 0.25
_FEWEST_PACKETS = 4


class Form(NamedTuple):
    codec: str
    rate: int
    channels: int
    layout: str
    is_deep: bool  # over 16 bits


@dataclass(frozen=True)
class Course:
    """How a sound track runs, on the recording's one clock."""

    start: float
    durations: Floats  # of each packet; NaN if it cannot be decoded
    corrections: dict[int, float]  # before these packets: a gap, or if negative an overlap
    forms: list[Form]
    changes: bool  # from the form that the file declares
    has_wrong_stamps: bool

    @property
    def seconds(self) -> float:
        """That are heard."""
        overlaps = sum(min(each, 0) for each in self.corrections.values())
        return float(np.nansum(self.durations) + overlaps)

    @property
    def richest(self) -> Form:
        """The form that holds all the others."""
        return max(self.forms, key=lambda form: form.channels)._replace(
            rate=max(form.rate for form in self.forms),
            is_deep=any(form.is_deep for form in self.forms),
        )


def decoded_sound(packet: "av.Packet[Any]") -> list[av.AudioFrame] | None:
    try:
        return [frame for frame in packet.decode() if isinstance(frame, av.AudioFrame)]
    except av.FFmpegError:
        return None


def find_courses(path: Path, probe: Probe, tracks: Sequence[Track]) -> dict[int, Course]:
    """Leaves out a track that has no sound, or no timestamp."""
    rows: dict[int, array[float]] = defaultdict(lambda: array("d"))
    forms: dict[int, dict[Form, float]] = defaultdict(lambda: defaultdict(float))
    with track_packets(path, probe, tracks) as packets:
        for index, number, _, packet in packets:
            frames = decoded_sound(packet)
            time = seconds(packet, frames[0].pts if frames else None)
            length = math.nan if frames is None else sum(f.samples / f.rate for f in frames)
            rows[index].extend((time + probe.clock.shift(index, number), length))
            if frames and packet.stream and packet.stream.cctx:
                codec, layout = packet.stream.cctx.codec.canonical_name, frames[0].layout
                is_deep = frames[0].format.bits > 16
                form = Form(codec, frames[0].rate, layout.nb_channels, layout.name, is_deep)
                forms[index][form] += length
    courses = {}
    for track in tracks:
        times, durations = np.reshape(rows[track.index], (-1, 2)).T
        if np.isfinite(times).any():
            courses[track.index] = _course(track, times, durations, forms[track.index])
    return courses


def _course(track: Track, times: Floats, durations: Floats, heard: dict[Form, float]) -> Course:
    lengths = np.nan_to_num(durations)
    (known,) = np.nonzero(np.isfinite(times))
    drift = (times - np.cumsum(lengths) + lengths)[known]
    levels = _levels(drift, max(round(_A_WHILE / lengths[known].mean()), _FEWEST_PACKETS))
    steps = np.diff(levels)
    corrections = {int(known[n + 1]): float(steps[n]) for n in np.flatnonzero(steps)}
    # A damaged header gives a moment of any form.
    forms = [form for form in heard if heard[form] >= min(_SHORTEST_FORM, max(heard.values()))]
    changes = {form[:3] for form in forms} != {(track.codec, track.rate, track.channels)}
    has_wrong_stamps = bool(np.abs(drift - levels).max() > _MISREAD)
    return Course(float(levels[0]), durations, corrections, forms, changes, has_wrong_stamps)


def _levels(drift: Floats, packets: int) -> Floats:
    """Follows the timestamps' lead over the samples in steps, where it lasts for `packets`."""
    padded = np.pad(drift, (0, packets - 1), "reflect" if len(drift) > packets else "edge")
    windows = np.lib.stride_tricks.sliding_window_view(padded, packets)
    lowest, highest = windows.min(axis=1).tolist(), windows.max(axis=1).tolist()
    level, levels = float(drift[0]), []
    if abs(np.median(windows[0]) - level) > LONGEST_GAP:  # the very first was misread
        level = float(np.median(windows[0]))
    for low, high in zip(lowest, highest, strict=True):
        if low > level + OUT_OF_STEP:
            level = low
        elif high < level - OUT_OF_STEP:
            level = high
        levels.append(level)
    return np.array(levels)
