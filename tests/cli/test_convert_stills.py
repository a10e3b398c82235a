from pathlib import Path

import numpy as np
import pytest
from PIL import ExifTags, Image, ImageCms, ImageOps

from tests.cli.media import difference, make, read
from vsupscale import upscale_array


@pytest.fixture
def card():
    with Image.open(make("card.png", "", "65x49", 1, pix_fmt="rgb24")) as image:
        return image.copy()


def load(name):
    with Image.open(name) as image:
        image.load()
        return image


@pytest.mark.parametrize("extension", ["png", "tif"])
@pytest.mark.parametrize("pix_fmt", ["gray", "gray16le", "rgb24", "rgb48le", "rgba", "rgba64le"])
def test_lossless_formats_hold_the_plugins_samples(vsupscale, extension, pix_fmt):
    ramp = "-vf geq=r=\"'p(X,Y)'\":a=X*Y/13" if "rgba" in pix_fmt else ""
    make(f"in.{extension}", ramp, "65x49", 1, pix_fmt=pix_fmt)
    vsupscale(f"convert in.{extension} out.{extension}")
    source, result = read(f"in.{extension}"), read(f"out.{extension}")
    assert result.pix_fmt == source.pix_fmt
    expected = upscale_array(source.first.to_ndarray(format=pix_fmt))
    assert np.array_equal(result.first.to_ndarray(format=pix_fmt), expected)


@pytest.mark.parametrize(
    ("mode", "source", "output", "written"),
    [
        ("RGB", "in.jpg", "out.jpg", "RGB"),
        ("RGB", "in.jpg", "out.png", "RGB"),
        ("RGB", "in.png", "out.JPEG", "RGB"),
        ("RGB", "in.png", "out.webp", "RGB"),
        ("RGB", "in.bmp", "out.bmp", "RGB"),
        ("L", "in.jpg", "out.jpg", "L"),
        ("L", "in.jpg", "out.tiff", "L"),
        ("LA", "in.png", "out.png", "LA"),
        ("P", "in.png", "out.png", "RGB"),
        ("1", "in.png", "out.png", "L"),
        ("CMYK", "in.jpg", "out.png", "RGB"),
    ],
)
def test_modes_and_formats(vsupscale, card, mode, source, output, written):
    image = card.convert(mode, dither=Image.Dither.NONE)
    if mode == "LA":
        image.putalpha(ImageOps.mirror(card.convert("L")))
    image.save(source, quality=95)
    assert "warning" not in vsupscale(f"convert {source} {output} --factor 3").err
    result = load(output)
    assert (result.mode, result.size) == (written, (195, 147))
    for band, source_band in zip(
        result.split(), load(source).convert(written).split(), strict=True
    ):
        assert difference(band, source_band) < (9 if mode == "1" else 5)


@pytest.mark.parametrize(
    ("name", "orientation"), [*(("in.jpg", n) for n in range(2, 9)), ("in.png", 6), ("in.tif", 8)]
)
def test_an_exif_rotation_is_applied_once(vsupscale, card, name, orientation):
    exif = Image.Exif()
    exif.update({ExifTags.Base.Orientation: orientation, ExifTags.Base.Model: "Box camera"})
    card.save(name, exif=exif)
    output = name.replace("in", "out")
    vsupscale(f"convert {name} {output}")
    with Image.open(name) as image:
        upright = ImageOps.exif_transpose(image)
    result = load(output)
    assert result.size == (2 * upright.width, 2 * upright.height)
    assert difference(result, upright) < 5
    if name != "in.tif":
        assert dict(result.getexif()) == {ExifTags.Base.Model: "Box camera"}


@pytest.mark.parametrize(("source", "output"), [("jpg", "png"), ("png", "tif"), ("tif", "jpg")])
def test_a_colour_profile_survives(vsupscale, card, source, output):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    profile += bytes(70001)  # more than one JPEG segment holds
    card.save(f"in.{source}", icc_profile=profile)
    vsupscale(f"convert in.{source} out.{output}")
    result = load(f"out.{output}")
    assert result.info["icc_profile"] == profile
    assert difference(result, load(f"in.{source}")) < 5


def test_depth(vsupscale, card):
    vsupscale("convert card.png out.png --depth 16")
    assert read("out.png").pix_fmt == "rgb48be"
    assert difference(load("out.png"), card) < 3
    assert "cannot write that" in vsupscale("convert card.png out.jpg --depth 16", 1).err


@pytest.mark.parametrize("name", ["in.png", "in.jpg", "in.tif"])
def test_a_truncated_picture_is_refused(vsupscale, card, name):
    card.save(name)
    Path(name).write_bytes(Path(name).read_bytes()[:-400])
    assert "damaged" in vsupscale(f"convert {name} out.png", 1).err
    assert not Path("out.png").exists()


def test_one_frame_of_a_video(vsupscale):
    make("in.mkv")
    assert "-frames:v 1" in vsupscale("convert in.mkv out.png", 1).err
    vsupscale("convert in.mkv out.png -- -frames:v 1")
    assert load("out.png").size == (128, 96)
