"""Looks through a stream for changes in how it is to be shown, which an output cannot follow."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import av

from vsupscale._cli.source import side_data
from vsupscale._cli.source.packets import video_packets
from vsupscale._cli.source.probe import Probe
from vsupscale._cli.system.report import warn

_FRAMES_BETWEEN_LOOKS = 12  # at least; such changes come only with a key frame


def commonest_sar(path: Path, probe: Probe, is_sar_given: bool) -> Fraction | None:
    """Names all that changes. If the shape does, returns the commonest, at the first size."""
    shapes: Counter[Fraction] = Counter()
    colours, names = set(), dict.fromkeys(probe.not_carried)
    for frame, sar, count in _key_frames(path, probe):
        shapes[(sar * frame.width / frame.height).limit_denominator(50)] += count
        colours.add((frame.colorspace, frame.color_range == 2, frame.color_trc))
        of_frame = {kind: bytes(data) for kind, data in frame.side_data.items()}
        names |= dict.fromkeys(side_data.not_carried(of_frame, []))
    for name in names:
        warn(f"not carried over: {name}")
    if len(colours) > 1:
        warn("the source changes its colour tags on the way, and all of it gets the first")
    if len(shapes) < 2 or is_sar_given:
        return None
    order = [shape for shape, _ in shapes.most_common()]
    warn(
        "the source changes its shape on the way, between the aspect ratios "
        + " and ".join(f"{shape.numerator}:{shape.denominator}" for shape in order)
        + ". All of it gets the first of these, which is the commonest; --sar chooses another"
    )
    return order[0] * probe.height / probe.width


def _key_frames(path: Path, probe: Probe) -> Iterator[tuple[av.VideoFrame, Fraction, int]]:
    """Each with its pixel shape, and the number of frames that it stands for."""
    if probe.is_still:
        return
    with video_packets(path, probe) as packets:
        last, count = None, 0
        for *_, packet in packets:
            stream = packet.stream
            assert isinstance(stream, av.VideoStream)
            is_due = packet.is_keyframe and (not last or count >= _FRAMES_BETWEEN_LOOKS)
            if is_due and (frame := _decoded_alone(stream, packet)) and not frame.is_corrupt:
                if last:
                    yield *last, count
                sar = stream.cctx.sample_aspect_ratio
                last, count = (frame, Fraction(sar.num, sar.den) if sar else Fraction(1)), 0
            count += 1
        if last:
            yield *last, count


def _decoded_alone(
    stream: av.VideoStream, packet: "av.Packet[av.VideoStream]"
) -> av.VideoFrame | None:
    if not stream.cctx.is_open:
        stream.cctx.thread_count = 1
    try:
        return next(iter(stream.decode(packet) or stream.decode(None)), None)
    except av.FFmpegError:
        return None
    finally:
        stream.cctx.flush_buffers()
