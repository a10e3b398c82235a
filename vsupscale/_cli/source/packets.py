"""A track's packets, from all the streams that carry it."""

import heapq
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

from vsupscale._cli.source.demux import Numbered, read_packets
from vsupscale._cli.source.probe import Probe, Track, open_container


@contextmanager
def track_packets(
    path: Path, probe: Probe, tracks: Sequence[Track]
) -> Iterator[Iterator[Numbered]]:
    """A demuxer holds back a stream's last packets, so each successor is read by one of its own."""
    with ExitStack() as files:
        readers = [
            read_packets(files.enter_context(open_container(path, probe.input_options)), indices)
            for indices in zip_longest(*(track.streams for track in tracks), fillvalue=-1)
        ]
        if len(readers) == 1:
            yield readers[0]
        else:
            yield _renumbered(heapq.merge(*readers, key=lambda each: each.place), tracks)


def video_packets(path: Path, probe: Probe) -> AbstractContextManager[Iterator[Numbered]]:
    """A search for late tracks reads all of the file, so it is made only if the video has one."""
    probe = probe if probe.video.successors else replace(probe, input_options={})
    return track_packets(path, probe, [probe.video])


def _renumbered(packets: Iterable[Numbered], tracks: Sequence[Track]) -> Iterator[Numbered]:
    track_of = {index: track.index for track in tracks for index in track.streams}
    counts: Counter[int] = Counter()
    for each in packets:
        track = track_of[each.track]
        yield each._replace(track=track, number=counts[track])
        counts[track] += 1
