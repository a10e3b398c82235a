"""Frames by number, from a decoder that can only go forward."""

import threading
from collections.abc import Callable, Iterator

import vapoursynth as vs

_NEIGHBOURS = 8  # more than any filter looks back


def frames_kept() -> int:
    return int(4 * vs.core.num_threads + _NEIGHBOURS)


class InOrder[Frame]:
    """Keeps the last few frames, which threads ask for out of order."""

    def __init__(self, decode: Callable[[], Iterator[Frame]]) -> None:
        self._decode = decode
        self._frames = enumerate(decode())
        self._recent: dict[int, Frame] = {}
        self._kept = frames_kept()
        self._lock = threading.Lock()

    def frame(self, n: int) -> Frame:
        with self._lock:
            if n < min(self._recent, default=0):
                self._frames, self._recent = enumerate(self._decode()), {}
            while n not in self._recent:
                index, frame = next(self._frames)
                self._recent[index] = frame
                self._recent.pop(index - self._kept, None)
            return self._recent[n]
