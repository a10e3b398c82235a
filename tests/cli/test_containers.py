"""Each container gets the right levels, a good picture and whole sound, from both FFmpegs."""

import re
import struct
from pathlib import Path

import av
import numpy as np
import pytest
from av.stream import Disposition

from tests.cli.media import BEEP, LOSSLESS, ffmpeg, field_order, make, read
from vsupscale._cli.plan.output import tracks

pytestmark = pytest.mark.usefixtures("each_ffmpeg")

COLOURS = np.array([[20, 20, 20], [235, 235, 235], [200, 40, 40], [40, 180, 60]])
WEIGHTS = {1: (0.2126, 0.0722), 5: (0.299, 0.114), 6: (0.299, 0.114)}  # of red and blue
SOURCES = {"full 601": (True, 5), "limited 709": (False, 1)}


def to_rgb(full_range, matrix):
    """The matrix and the offset that take a sample's codes to RGB."""
    red, blue = WEIGHTS[matrix]
    luma = np.array([red, 1 - red - blue, blue])
    rows = [luma, ([0, 0, 1] - luma) / (2 - 2 * blue), ([1, 0, 0] - luma) / (2 - 2 * red)]
    scales = np.array([255] * 3 if full_range else [219, 224, 224]) / 255
    return np.linalg.inv(rows * scales[:, None]), np.array([0 if full_range else 16, 128, 128])


def make_stripes(full_range, matrix):
    inverse, offset = to_rgb(full_range, matrix)
    codes = (COLOURS @ np.linalg.inv(inverse).T + offset).round().astype(np.uint8)
    Path("raw").write_bytes(np.tile(codes.T.repeat(16, axis=1)[:, None], (1, 48, 1)).tobytes() * 12)
    tags = f"-color_range {'pc' if full_range else 'tv'} -colorspace {matrix}"
    ffmpeg(f"-f rawvideo -s 64x48 -pix_fmt yuv444p {tags} -i raw -c:v ffv1 in.mkv")


def as_a_player_shows(frame):
    assumed = 1 if frame.height > 576 else 5
    matrix = frame.colorspace if frame.colorspace in WEIGHTS else assumed
    inverse, offset = to_rgb(frame.color_range == 2, matrix)
    bits = frame.format.components[0].bits
    codes = []
    for plane in frame.planes:
        row = np.frombuffer(plane, "u1" if bits == 8 else "<u2", plane.width)
        codes.append(row[plane.width // 8 :: plane.width // 4] / (1 << bits - 8))
    return (np.transpose(codes) - offset) @ inverse.T


@pytest.mark.parametrize(
    ("source", "output"),
    [
        *(("full 601", name) for name in ("mp4", "webm", "avi", "mpg", "wmv", "ogv", "y4m")),
        *(("full 601", f"{name} -- -c:v prores_ks") for name in ("mov", "mkv")),
        ("full 601", "avi --height 600"),
        *(("limited 709", name) for name in ("ts", "avi", "flv", "mxf", "avi -- -c:v mjpeg")),
    ],
)
def test_levels_and_colours_survive(vsupscale, source, output):
    make_stripes(*SOURCES[source])
    vsupscale(f"convert --preset fast in.mkv out.{output}")
    with av.open(f"out.{output.split()[0]}") as container:
        shown = as_a_player_shows(next(container.decode(video=0)))
    assert np.abs(shown - COLOURS).max() < 5  # a wrong matrix gives 15


@pytest.mark.parametrize("options", ["", "--resume"])
def test_lossless_output_keeps_the_full_range(vsupscale, options):
    make_stripes(*SOURCES["full 601"])
    vsupscale(f"convert in.mkv out.mkv --factor 1 {options} -- -c:v ffv1")
    result, source = read("out.mkv").first, read("in.mkv").first
    assert result.color_range == source.color_range
    assert np.array_equal(result.to_ndarray(), source.to_ndarray())


@pytest.mark.parametrize("extension", ["wmv", "mpg", "ogv", "3gp", "ivf"])
def test_the_default_quality_is_good(vsupscale, extension):
    ffmpeg("-f lavfi -i testsrc2=192x144:d=0.6,noise=alls=8:allf=t -c:v ffv1 in.mkv")
    printed = vsupscale(f"convert in.mkv out.{extension} --factor 1 --preset fast").err
    assert "warning" not in printed
    source, result = (read(name).frames[-1].to_ndarray() for name in ("in.mkv", f"out.{extension}"))
    assert np.mean((source.astype(float) - result) ** 2) < 255**2 / 10**3.6  # 36 dB


@pytest.mark.parametrize(
    ("output", "order"), [("mpg", "B"), ("webm", None), ("mpg -- -c:v mpeg1video", None)]
)
def test_fields_are_kept_or_named(vsupscale, output, order):
    make("in.mkv", "-vf setfield=bff -c:v ffv1", frames=2)
    printed = vsupscale(f"convert --preset fast in.mkv out.{output}").err
    assert ("cannot say that the video is interlaced" in printed) == (order is None)
    assert field_order(f"out.{output.split()[0]}") == (order or "P")


def test_a_pixel_shape_and_hdr_that_cannot_be_held_are_named(vsupscale):
    make("in.mkv", "-vf setsar=2,setparams=color_trc=smpte2084 -c:v ffv1", frames=2)
    printed = vsupscale("convert in.mkv out.flv --preset fast").err
    assert "cannot hold the pixel shape 2" in printed
    assert "cannot say that the video is HDR" in printed


def sound(name):
    with av.open(name) as container:
        frames = list(container.decode(audio=0))
    return sum(frame.samples / frame.rate for frame in frames), frames[0].layout.nb_channels


@pytest.mark.parametrize(
    ("coding", "output", "channels"),
    [
        ("-c:a mp3 -ar 8000", "mp4", 1),
        ("-c:a flac -ar 96000", "wmv", 1),
        ("-c:a flac -ar 48000", "flv", 1),
        ("-c:a flac -ar 44100", "mxf", 1),
        ("-c:a flac -ac 6", "mpg", 6),
        ("-c:a flac -ac 6", "wmv", 2),
    ],
)
def test_sound_that_the_container_refuses_is_converted(vsupscale, coding, output, channels):
    ffmpeg(f'-f lavfi -i color=s=32x32:d=2 -f lavfi -i "{BEEP}" {coding} -c:v ffv1 in.mkv')
    printed = vsupscale(f"convert in.mkv out.{output} --preset fast").err
    assert sound(f"out.{output}") == (pytest.approx(2, abs=0.2), channels)
    assert (
        ("mixed down from 6 channels to 2" in printed) == ("warning" in printed) == (channels == 2)
    )


def make_phone_video():
    """One second of AMR in a single packet."""
    frame = b"\x3c" + bytes(31)
    Path("one.amr").write_bytes(b"#!AMR\n" + frame)
    ffmpeg("-f lavfi -i color=s=32x32:d=1 -i one.amr -c:v mpeg4 -c:a copy -use_editlist 0 in.3gp")
    data = bytearray(Path("in.3gp").read_bytes())
    changes = [(b"mdhd", 20, 8000), (b"stts", 16, 8000), (b"stsz", 8, 1600)]
    for box, offset, value in [*changes, (b"stco", 12, len(data) + 8)]:
        struct.pack_into(">I", data, data.index(box, data.rindex(b"trak")) + offset, value)
    Path("in.3gp").write_bytes(data + (1608).to_bytes(4) + b"mdat" + frame * 50)


def test_a_phones_sound_arrives_whole(vsupscale):
    make_phone_video()
    assert "warning" not in vsupscale("convert in.3gp out.mkv --preset fast").err
    assert sound("out.mkv") == (pytest.approx(1), 1)


def test_sound_that_arrives_short_is_named(vsupscale, monkeypatch):
    make_phone_video()
    half = b"#!AMR\n" + (b"\x3c" + bytes(31)) * 25
    monkeypatch.setattr(tracks, "unpack_amr", lambda source, track, file: file.write_bytes(half))
    assert "0.5 s of its 1.0 s" in vsupscale("convert in.3gp out.mkv --preset fast").err


@pytest.mark.parametrize("flags", [("0", "0"), ("forced", "default")])
def test_default_and_forced_flags_are_kept_or_named(vsupscale, flags):
    def flags_in(name):
        with av.open(name) as container:
            mask = Disposition.default | Disposition.forced
            return [stream.disposition & mask for stream in container.streams.subtitles]

    Path("s.srt").write_text("1\n00:00:00,000 --> 00:00:00,100\nHello\n")
    chosen = "-disposition:s:0 {} -disposition:s:1 {}".format(*flags)
    make("in.mkv", f"-i s.srt -map 0 -map 1 -map 1 {chosen} {LOSSLESS}")
    assert "warning" not in vsupscale("convert in.mkv out.mkv --preset fast").err
    assert flags_in("out.mkv") == flags_in("in.mkv")
    printed = vsupscale("convert in.mkv out.mov --preset fast").err
    assert flags_in("out.mov") != flags_in("in.mkv")
    assert re.search("track 1 .* (gains the default|loses the forced) flag", printed)


@pytest.mark.parametrize(("source", "output"), [("mkv", "mp4"), ("mp4", "mkv"), ("mkv", "avi")])
def test_a_last_frame_that_is_held_keeps_its_duration(vsupscale, source, output):
    held = "-bsf:v 'setts=duration=if(eq(N\\,3)\\,3/TB\\,DURATION)'"
    make(f"in.{source}", f"{LOSSLESS} {held}", frames=4, rate=10)
    vsupscale(f"convert in.{source} out.{output} --preset fast")
    with av.open(f"out.{output}") as container:
        assert container.duration / av.time_base == pytest.approx(3.3, abs=0.01)
