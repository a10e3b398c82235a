"""What cannot be carried over is named in a warning."""

import re
from pathlib import Path

import pytest
from PIL import Image

from tests.cli.media import make, read


def bits(*fields):
    """Packs (value, width) pairs, filled up with zeros to whole bytes."""
    text = "".join(f"{value:0{width}b}" for value, width in fields)
    text += "0" * (-len(text) % 8)
    return int(text, 2).to_bytes(len(text) // 8)


def golomb(value):
    return value + 1, 2 * (value + 1).bit_length() - 1


def hevc_unit(kind, payload):
    escaped = re.sub(b"\0\0(?=[\0-\3])", b"\0\0\3", payload + b"\x80")
    return b"\0\0\0\1" + bytes((kind << 1, 1)) + escaped


def registered_data(payload):
    """An SEI message as in ITU-T T.35, from the United States."""
    return hevc_unit(39, bytes((4, len(payload) + 1, 0xB5)) + payload)


def captions():
    return registered_data(b"\0\x31GA94\3\x41\xff\xfc\x94\x2c\xff")


def hdr10_plus():
    version, windows, target, statistics = (1, 8), (1, 2), (400, 27), (0, 1 + 4 * 17 + 4 + 13)
    return registered_data(b"\0\x3c\0\1\4" + bits(version, windows, target, statistics))


def dolby_vision():
    """A profile 8 reference processing unit whose curves are straight, with no checksum."""
    identity = [(2, 6), (18, 11), (1, 4), (0, 4)]
    sequence = [(1, 1), (0, 3), golomb(23), (1, 2), (0, 1), *map(golomb, (2, 2, 4)), (1, 6)]
    mapping = [(0, 2), *[golomb(0)] * 3, *[golomb(0), (0, 10), (1023, 10)] * 3, *[golomb(0)] * 2]
    curve = [golomb(0), golomb(0), (0, 1), golomb(0), (0, 23), golomb(1), (0, 23)]
    return hevc_unit(62, b"\x19" + bits(*identity, *sequence, *mapping, *curve * 3) + bytes(4))


@pytest.mark.parametrize(
    ("before", "after", "name"),
    [
        (captions(), b"", "closed captions inside the video"),
        (hdr10_plus(), b"", "HDR10+ metadata"),
        (b"", dolby_vision(), "Dolby Vision metadata"),
    ],
    ids=["captions", "HDR10+", "Dolby Vision"],
)
def test_data_inside_the_video(vsupscale, before, after, name):
    options = "-c:v libx265 -x265-params log-level=error:info=0"
    source = make("in.hevc", options, frames=1, pix_fmt="yuv420p10le")
    data = source.read_bytes()
    picture = data.rindex(b"\0\0\1")
    source.write_bytes(data[:picture] + before + data[picture:] + after)
    printed = vsupscale("convert in.hevc out.mkv --preset fast").err
    assert re.findall("warning: (.*)", printed) == [f"not carried over: {name}"]


def test_captions_that_begin_late(vsupscale):
    options = "-c:v libx265 -x265-params log-level=error:info=0"
    start, data = (make("in.hevc", options, frames=count).read_bytes() for count in (12, 1))
    picture = data.rindex(b"\0\0\1")
    Path("in.hevc").write_bytes(start + data[:picture] + captions() + data[picture:])
    assert "not carried over: closed captions" in vsupscale("script in.hevc").err


def test_stereoscopic_video(vsupscale):
    make("in.mkv", "-c:v ffv1 -metadata:s:v stereo_mode=left_right", frames=1)
    assert "not carried over: the stereoscopic 3D layout" in vsupscale("script in.mkv").err


def test_a_shape_that_changes_gets_the_commonest(vsupscale):
    parts = [
        make("part.m2v", f"-aspect {aspect}", frames=count).read_bytes()
        for aspect, count in (("4:3", 5), ("16:9", 40))
    ]
    Path("in.m2v").write_bytes(b"".join(parts))
    printed = vsupscale("convert in.m2v out.y4m --height 72 --preset fast").err
    assert "aspect ratios 16:9 and 4:3" in printed
    assert read("out.y4m").size == (128, 72)


def test_webm_transparency(vsupscale):
    make("in.webm", "-c:v libvpx-vp9", frames=1, pix_fmt="yuva420p")
    printed = vsupscale("convert in.webm out.mkv --preset fast").err
    assert re.findall("warning: (.*)", printed) == ["not carried over: WebM transparency"]


@pytest.mark.parametrize("pages", [1, 2])
def test_further_pages_of_a_tiff(vsupscale, pages):
    page = Image.new("RGB", (16, 16))
    page.save("in.tif", save_all=True, append_images=[page] * (pages - 1))
    assert ("only the first" in vsupscale("convert in.tif out.png").err) == (pages > 1)
