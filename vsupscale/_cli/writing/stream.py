"""The bytes that go down the pipe to FFmpeg."""

from collections.abc import Buffer, Iterable, Iterator

import vapoursynth as vs

from vsupscale._cli.picture import Picture
from vsupscale._cli.pixels import Layout
from vsupscale._cli.reading.timing import Timing
from vsupscale._cli.report import Failure
from vsupscale._cli.writing import matroska


def bare_stream(frames: Iterable[vs.VideoFrame], layout: Layout) -> Iterator[Buffer]:
    for frame in frames:
        yield from _planes(frame, layout)


def timed_stream(
    frames: Iterable[vs.VideoFrame], picture: Picture, timing: Timing
) -> Iterator[Buffer]:
    yield matroska.stream_header(picture, timing)
    for n, frame in enumerate(frames):
        planes = _planes(frame, picture.layout)
        size = sum(plane.nbytes for plane in planes)
        if size > matroska.LARGEST_FRAME:
            raise Failure(f"a frame of video may take 256 MiB at most, not {size >> 20}")
        yield matroska.frame_header(timing, n, size)
        yield from planes


def _planes(frame: vs.VideoFrame, layout: Layout) -> list[memoryview]:
    planes = [frame[index] for index in layout.plane_order]
    if layout.alpha and isinstance(alpha := frame.props["_Alpha"], vs.VideoFrame):
        planes.append(alpha[0])
    return [plane if plane.c_contiguous else memoryview(plane.tobytes()) for plane in planes]
