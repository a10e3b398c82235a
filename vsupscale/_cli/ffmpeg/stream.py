"""The bytes that go down the pipe to FFmpeg."""

from collections.abc import Buffer, Iterable, Iterator

import vapoursynth as vs

from vsupscale._cli.ffmpeg import matroska
from vsupscale._cli.media.pixel_format import PixelFormat
from vsupscale._cli.media.timing import Timing
from vsupscale._cli.media.video_format import VideoFormat
from vsupscale._cli.system.report import Failure


def bare_stream(frames: Iterable[vs.VideoFrame], pixel_format: PixelFormat) -> Iterator[Buffer]:
    for frame in frames:
        yield from _planes(frame, pixel_format)


def timed_stream(
    frames: Iterable[vs.VideoFrame], picture: VideoFormat, timing: Timing
) -> Iterator[Buffer]:
    yield matroska.stream_header(picture, timing)
    for n, frame in enumerate(frames):
        planes = _planes(frame, picture.pixel_format)
        size = sum(plane.nbytes for plane in planes)
        if size > matroska.LARGEST_FRAME:
            raise Failure(f"a frame of video may take 256 MiB at most, not {size >> 20}")
        yield matroska.frame_header(timing, n, size)
        yield from planes


def _planes(frame: vs.VideoFrame, pixel_format: PixelFormat) -> list[memoryview]:
    planes = [frame[index] for index in pixel_format.plane_order]
    if pixel_format.alpha and isinstance(alpha := frame.props["_Alpha"], vs.VideoFrame):
        planes.append(alpha[0])
    return [plane if plane.c_contiguous else memoryview(plane.tobytes()) for plane in planes]
