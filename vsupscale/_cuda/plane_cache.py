"""Keeps source planes on the GPU, for the frames to which they are neighbours."""

import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from vsupscale._cuda.gpu import Buffer


class PlaneCache:
    """Of a clip's luma, its chroma or another plane, at one size and depth."""

    def __init__(self, room: int) -> None:
        self._room = room
        self._planes: dict[int, Buffer] = {}  # by picture; the last used comes last
        self._readers: Counter[int] = Counter()
        self._lock = threading.Lock()

    @contextmanager
    def lend(self, picture: int, upload: Callable[[Buffer | None], Buffer]) -> Iterator[Buffer]:
        """If the plane is not here, `upload` is given a buffer that nobody needs, or None."""
        with self._lock:
            plane = self._planes.pop(picture, None)
            self._planes[picture] = plane = upload(self._spare()) if plane is None else plane
            self._readers[picture] += 1
        try:
            yield plane
        finally:
            with self._lock:
                self._readers -= Counter([picture])

    def _spare(self) -> Buffer | None:
        if len(self._planes) >= self._room:
            for picture in self._planes:
                if picture not in self._readers:
                    return self._planes.pop(picture)
        return None
