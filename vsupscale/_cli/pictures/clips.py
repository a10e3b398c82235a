"""A picture's frames as a clip."""

import threading

import vapoursynth as vs

from vsupscale._arrays import arrays_to_clip
from vsupscale._cli.pictures.model import Picture, Pixels

_NEIGHBOURS = 8  # more than any filter looks back


def as_clip(picture: Picture) -> vs.VideoNode:
    """Decodes in order, and keeps the last few frames, which threads ask for out of order."""
    frames, lock = enumerate(picture.frames()), threading.Lock()
    recent: dict[int, Pixels] = {}
    kept = 4 * vs.core.num_threads + _NEIGHBOURS

    def frame(n: int) -> Pixels:
        nonlocal frames
        with lock:
            if n < min(recent, default=0):
                frames = enumerate(picture.frames())
                recent.clear()
            while n not in recent:
                index, recent[index] = next(frames)
                recent.pop(index - kept, None)
            return recent[n]

    return arrays_to_clip(frame, picture.length)
