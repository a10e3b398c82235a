"""Pictures that hold less, or more, than is first seen."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.cli.media import ffmpeg, read
from tests.cli.recordings import AS_IT_IS, warnings_in

NOISE = Image.fromarray(np.random.default_rng(0).integers(256, size=(40, 56, 3), dtype=np.uint8))


@pytest.mark.parametrize(
    "form", [{}, {"progressive": True}, {"restart_marker_blocks": 2}, {"subsampling": 0}]
)
@pytest.mark.parametrize("mode", ["RGB", "L"])
def test_a_jpeg_whose_end_marker_comes_early(vsupscale, mode, form):
    NOISE.convert(mode).save("in.jpg", **form)
    line, data = f"convert in.jpg out.png --overwrite {AS_IT_IS}", Path("in.jpg").read_bytes()
    assert not warnings_in(vsupscale(line))
    last_scan = data.rindex(b"\xff\xda")
    for end in [(last_scan + len(data)) // 2, last_scan][: 1 + ("progressive" in form)]:
        Path("in.jpg").write_bytes(data[:end] + b"\xff\xd9")
        assert "damaged or truncated" in warnings_in(vsupscale(line))[0]


@pytest.mark.parametrize("name", ["in1.exr", "in1.pfm", "in%d.exr"])
@pytest.mark.parametrize("peak", [1, 4])
def test_light_above_white_is_named(vsupscale, name, peak):
    np.linspace(0, peak, 3 * 16 * 10, dtype="<f4").tofile("raw")
    ffmpeg("-f rawvideo -pix_fmt gbrpf32le -s 10x16 -i raw {}", name)
    printed = vsupscale(f"convert {name} out.{'mkv' if '%' in name else 'tif'} {AS_IT_IS}").err
    assert printed.count("are clipped") == (peak > 1)


@pytest.mark.parametrize("coding", ["bmp", "png"])
def test_an_icon_gives_its_largest_image(vsupscale, coding):
    icon = NOISE.resize((64, 64)).convert("RGBA")
    icon.save("in.ico", sizes=[(16, 16), (64, 64), (24, 24)], bitmap_format=coding)
    assert not warnings_in(vsupscale(f"convert in.ico out.png {AS_IT_IS}"))
    with Image.open("out.png") as result:
        assert np.array_equal(result.convert("RGBA"), icon)


@pytest.mark.parametrize(
    ("extension", "modes", "pix_fmt"),
    [
        ("png", ["L", "P", "RGB"], "bgr0"),
        ("png", ["1", "RGB", "RGBA"], "bgra"),
        ("jpg", ["L", "RGB", "RGB"], "yuv420p"),
    ],
)
def test_numbered_pictures_may_change_their_format(vsupscale, extension, modes, pix_fmt):
    colours = [(0, 0, 0, 255), (51, 153, 204, 255), (200, 100, 20, 128 if "RGBA" in modes else 255)]
    for number, (mode, colour) in enumerate(zip(modes, colours, strict=True)):
        picture = Image.new("RGBA" if mode == "RGBA" else "RGB", (16, 16), colour)
        picture.convert(mode).save(f"f{number}.{extension}")
    vsupscale(f"convert f%d.{extension} out.mkv {AS_IT_IS} -- -c:v ffv1")
    result = read("out.mkv")
    found = [frame.to_ndarray(format="rgba")[8, 8] for frame in result.frames]
    assert result.pix_fmt == pix_fmt
    assert np.abs(np.subtract(found, colours)).max() <= 3
