"""--fit, --pad and --dar, and the hints at shapes and at players."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.cli.media import LOSSLESS, ffmpeg, field_order, make, read, run_printed
from vsupscale._cli.media.geometry import Shape, Size
from vsupscale._cli.options import Options
from vsupscale._cli.plan.sizes import output_shape


@pytest.mark.parametrize(
    ("source", "box", "size"),
    [
        (Shape(720, 364, Fraction(32, 27)), (1920, 1080), (1920, 820)),
        (Shape(720, 480, Fraction(32, 27)), (1920, 1080), (1920, 1080)),
        (Shape(720, 576, Fraction(16, 15)), (1920, 1080), (1440, 1080)),
        (Shape(100, 100, Fraction(1)), (301, 301), (300, 300)),
        (Shape(1000, 2, Fraction(1)), (100, 100), (100, 2)),
    ],
)
def test_the_largest_size_in_a_box(source, box, size):
    assert output_shape(source, Options(Path(), fit=Size(*box)), (2, 2)) == Shape(*size, 1)


@pytest.mark.parametrize(
    ("made", "options", "black"),
    [("", "", 16), ("-color_range pc", "", 0), ("", "--depth 10", 64)],
)
def test_the_picture_is_centred_on_black(vsupscale, made, options, black):
    make("in.mkv", f"{made} -c:v ffv1", frames=1)
    vsupscale(f"convert in.mkv bare.mkv --fit 160x96 {options} -- -c:v ffv1")
    run_printed(vsupscale(f"script in.mkv --fit 160x96 --pad {options} -- -c:v ffv1").out)
    bare, padded = read("bare.mkv"), read("in-upscaled.mkv")
    assert (bare.size, padded.size, padded.sar) == ((128, 96), (160, 96), 1)
    kind, gray = (np.uint16, 512) if options else (np.uint8, 128)
    for index, level in enumerate([black, gray, gray]):
        inner, outer = (
            np.frombuffer(plane, kind).reshape(plane.height, -1)[:, : plane.width]
            for plane in (bare.first.planes[index], padded.first.planes[index])
        )
        bars = [(0, 0), (8, 8) if index else (16, 16)]
        assert np.array_equal(outer, np.pad(inner, bars, constant_values=level))


def test_padding_keeps_each_field_on_its_rows(vsupscale):
    make("in.mkv", f"-vf setfield=tff -flags +ildct {LOSSLESS}", frames=1)
    assert "H of 4" in vsupscale("convert in.mkv out.mkv --fit 128x110 --pad", 1).err
    vsupscale("convert in.mkv out.mkv --fit 128x108 --pad -- -qp 0")
    lit = np.flatnonzero(read("out.mkv").first.to_ndarray()[:108].max(axis=1) > 16)
    assert (lit[0], lit[-1], field_order("out.mkv")) == (4, 99, "T")


@pytest.mark.parametrize("name", ["out.png", "out.mkv"])
def test_the_bars_around_a_clear_picture_are_opaque(vsupscale, name):
    Image.new("RGBA", (16, 8), (200, 100, 50, 128)).save("in.png")
    vsupscale(f"convert in.png {name} --fit 32x32 --pad")
    pixels = read(name).first.to_ndarray(format="rgba")
    expected = [[0, 0, 0, 255]] * 8 + [[200, 100, 50, 128]] * 16 + [[0, 0, 0, 255]] * 8
    assert (pixels.shape, pixels[:, 5].tolist()) == ((32, 32, 4), expected)


@pytest.mark.parametrize(
    ("source", "options", "size"),
    [
        ("in.mkv", "--dar 16:9", (160, 90)),
        ("in.mkv", "--dar 2:1 --crop 0,0,32,48", (90, 90)),
        ("turned.mkv", "--dar 2.25:1", (40, 90)),
        ("in.png", "--dar 2", (180, 90)),
    ],
)
def test_dar_is_of_the_whole_stored_frame(vsupscale, source, options, size):
    make("in.mkv", frames=1)
    ffmpeg("-display_rotation 90 -i in.mkv -c copy turned.mkv")
    ffmpeg("-i in.mkv in.png")
    vsupscale(f"convert {source} out.png --height 90 --preset fast {options}")
    assert read("out.png").size == size


@pytest.mark.parametrize(
    ("size", "sar", "options", "hints"),
    [
        ("720x576", "0", "", 1),
        ("720x576", "0", "--dar 4:3", 0),
        ("720x576", "16/15", "", 0),
        ("640x480", "0", "", 0),
    ],
)
def test_a_capture_with_no_pixel_shape_gets_a_hint(vsupscale, size, sar, options, hints):
    ffmpeg(f"-f lavfi -i color=s={size},setsar={sar} -frames:v 1 -c:v ffv1 in.avi")
    assert vsupscale(f"script in.avi {options}").err.count("add --dar 4:3") == hints


@pytest.mark.parametrize(
    ("pix_fmt", "options", "hints"),
    [("yuv411p", "", 1), ("gbrp", "", 1), ("yuv420p", "", 0), ("yuv411p", "-pix_fmt yuv420p", 0)],
)
def test_a_folder_gets_one_hint_at_players(vsupscale, pix_fmt, options, hints):
    Path("tapes").mkdir()
    for name in "ab":
        make(f"tapes/{name}.mkv", "-c:v ffv1", frames=1, pix_fmt=pix_fmt)
    printed = vsupscale(f"convert tapes out --preset fast -- {options}").err
    assert printed.count("-- -pix_fmt yuv420p") == hints
    assert (read("out/a.mkv").pix_fmt != "yuv420p") == hints


def test_a_dvds_navigation_packets_get_no_warning(vsupscale):
    make("in.vob", "-f dvd")
    assert "warning" not in vsupscale("script in.vob").err
