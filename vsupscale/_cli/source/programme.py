"""Sorts out a transport stream: which of its streams are one programme's, and which one track's."""

from collections.abc import Mapping, Sequence

import numpy as np
from av.container import InputContainer

from vsupscale._cli.source.stamps import Stamps, joined

_SHORTEST_TURN = 0.9  # seconds; streams that run side by side take shorter turns in the file


def foreign_streams(container: InputContainer, videos: Sequence[int]) -> set[int]:
    """Those that belong only to other programmes than these videos do."""
    programmes = [{stream.index for stream in each.streams} for each in container.programs]
    own = [streams for streams in programmes if streams.intersection(videos)]
    return set().union(*programmes).difference(*own) if own else set()


def successors(first: int, candidates: Sequence[int], stamps: Mapping[int, Stamps]) -> list[int]:
    """The streams that carry a track on while it is silent, as after a change of PIDs."""
    found: list[int] = []
    for index in candidates:
        so_far = joined([stamps[each] for each in (first, *found)])
        if _take_turns(so_far, stamps[index]):
            found.append(index)
    return found


def _take_turns(one: Stamps, other: Stamps) -> bool:
    def usual_turn(own: Stamps, rest: Stamps) -> float:
        turns = len(np.unique(np.searchsorted(rest.places, own.places)))
        return len(own.places) * own.step / max(turns, 1)

    return min(usual_turn(one, other), usual_turn(other, one)) >= _SHORTEST_TURN
