"""Tags go from any format that has them to any that holds them, as Pillow reads both."""

import io
import struct
from itertools import product

import imagecodecs
import numpy as np
import pytest
from PIL import Image, ImageCms, ImageOps, PngImagePlugin, TiffTags
from PIL.ExifTags import GPS, IFD, Base

from tests.cli.media import difference, read
from tests.cli.picture_files import PROFILE, card, load, with_alpha

CARD = card()
XMP = b'<x:xmpmeta xmlns:x="adobe:ns:meta/"><dc:rights>Mine</dc:rights></x:xmpmeta>'
EVERYTHING = {"transparency", "profile", "EXIF", "XMP", "resolution"}
HOLDS = {
    "png": EVERYTHING,
    "jpg": EVERYTHING - {"transparency"},
    "tif": EVERYTHING,
    "webp": EVERYTHING,
    "avif": EVERYTHING,
    "bmp": {"transparency", "resolution"},
    "gif": {"transparency"},
}


def save_tagged(image, name, orientation):
    exif = Image.Exif()
    exif.update({Base.Orientation: orientation, Base.Model: "Box camera"})
    exif.update({Base.XResolution: 300, Base.YResolution: 300, Base.ResolutionUnit: 2})
    exif[IFD.Exif] = {Base.ISOSpeedRatings: 400, Base.ExifImageWidth: image.width}
    exif[IFD.GPSInfo] = {GPS.GPSLatitudeRef: "N"}
    texts = PngImagePlugin.PngInfo()
    texts.add_itxt("XML:com.adobe.xmp", XMP)
    if name.endswith("tif"):
        exif[Base.XMLPacket] = XMP
    lossy = {} if name.endswith("tif") else {"quality": 98}
    tags = {"icc_profile": PROFILE if image.mode.startswith("RGB") else None, "xmp": XMP}
    image.save(name, exif=exif.tobytes(), dpi=(300, 300), pnginfo=texts, **tags, **lossy)


def tags_of(name):
    with Image.open(name) as image:
        exif = image.getexif()
        camera = exif.get(Base.Model), dict(exif.get_ifd(IFD.Exif)), exif.get_ifd(IFD.GPSInfo)
        dpi = image.info.get("dpi") or (
            exif.get(Base.XResolution, 0),
            exif.get(Base.YResolution, 0),
        )
        found = {
            "transparency": image.has_transparency_data,
            "profile": image.info.get("icc_profile"),
            "EXIF": any(camera) and camera,
            "XMP": image.info.get("xmp"),
            "resolution": max(dpi) > 1 and [round(float(each)) for each in dpi],
        }
    return {name: value for name, value in found.items() if value}


@pytest.mark.parametrize(
    ("source", "output", "mode"), list(product(HOLDS, HOLDS, ["L", "RGB", "RGBA"]))
)
def test_the_table_of_formats_modes_and_tags(vsupscale, source, output, mode):
    image = CARD.convert(mode.removesuffix("A"))
    if mode == "RGBA" and source not in ("jpg", "bmp"):
        image = with_alpha(image)
        image.paste((0, 0, 0, 0), (0, 0, 6, 6))
    save_tagged(image, f"in.{source}", 6)
    printed = vsupscale(f"convert in.{source} out.{output} --preset fast").err

    expected = tags_of(f"in.{source}")
    if "resolution" in expected:
        expected["resolution"] = [600, 600]
    if "EXIF" in expected:
        del expected["EXIF"][1][Base.ExifImageWidth]
    lost = expected.keys() - HOLDS[output]
    assert {name for name in EVERYTHING if name in printed} - {"transparency"} <= lost
    assert all(name in printed for name in lost)
    assert tags_of(f"out.{output}") == {k: v for k, v in expected.items() if k not in lost}

    with Image.open(f"in.{source}") as stored:
        upright = ImageOps.exif_transpose(stored).convert("RGBA")
    result = load(f"out.{output}")
    assert Base.Orientation not in result.getexif()
    assert result.size == (2 * upright.width, 2 * upright.height)
    if output == "gif":
        upright.putalpha(upright.getchannel("A").point(lambda alpha: 255 * (alpha > 127)))
    flat = [Image.new("RGBA", each.size, "white") for each in (result, upright)]
    assert difference(*map(Image.alpha_composite, flat, (result.convert("RGBA"), upright))) < 4


@pytest.mark.parametrize(("end", "orientation"), list(product(["jpg", "tif", "avif"], range(2, 9))))
def test_every_orientation_is_applied_once(vsupscale, end, orientation):
    save_tagged(CARD, f"in.{end}", orientation)
    vsupscale(f"convert in.{end} out.png --factor 1")
    expected = CARD.copy()
    expected.getexif()[Base.Orientation] = orientation
    expected = ImageOps.exif_transpose(expected)
    assert load("out.png").size == expected.size
    assert difference(load("out.png"), expected) < 2


@pytest.mark.parametrize("output", ["png", "jpg", "tif", "webp"])
@pytest.mark.parametrize("options", ["", "-- -threads 1"])
def test_a_long_profile_survives_with_ffmpeg_too(vsupscale, output, options):
    profile = PROFILE + bytes(70001)  # more than one JPEG segment holds
    CARD.save("in.jpg", icc_profile=profile, dpi=(150, 150))
    vsupscale(f"convert in.jpg out.{output} {options}")
    assert tags_of(f"out.{output}") == {"profile": profile, "resolution": [300, 300]}


def test_where_no_profile_fits_the_colours_become_srgb(vsupscale):
    profile = imagecodecs.cms_profile("adobergb")
    CARD.save("in.png", icc_profile=profile)
    assert "become sRGB" in vsupscale("convert in.png out.bmp").err
    expected = ImageCms.profileToProfile(CARD, io.BytesIO(profile), io.BytesIO(PROFILE))
    assert difference(load("out.bmp"), expected) < 1 < difference(CARD, expected) / 4


@pytest.mark.parametrize("output", ["png", "jpg"])
def test_square_pixels_stay_square_when_the_size_is_rounded(vsupscale, output):
    card(5, 301).save("plain.png")
    card(5, 301).save("scan.png", dpi=(300, 300))
    for name in ("plain", "scan"):
        vsupscale(f"convert {name}.png {name}-out.{output} --factor 1.5 --preset fast")
        assert read(f"{name}-out.{output}").sar == 1
    vsupscale(f"convert plain.png wide.{output} --sar 4:3 --preset fast")
    assert read(f"wide.{output}").sar * 3 == 4


@pytest.mark.parametrize("output", ["jpg", "tif", "avif"])
def test_exif_keeps_its_accents_and_inner_directories(vsupscale, output):
    exif, owner = Image.Exif(), "© Åsa".encode()
    exif.update({Base.Copyright: owner, IFD.Exif: {IFD.Interop: {1: "R03"}}})
    CARD.save("in.jpg", exif=exif)
    assert "warning" not in vsupscale(f"convert in.jpg out.{output}").err
    with Image.open(f"out.{output}") as result:
        assert result.getexif()[Base.Copyright].encode("latin-1") == owner
        assert result.getexif().get_ifd(IFD.Interop) == {1: "R03"}


def test_exif_has_the_standards_types(vsupscale):
    exif = Image.Exif()
    exif[IFD.Exif] = {Base.ExposureBiasValue: 0.5, Base.UserComment: b"ASCII\0\0\0Hello"}
    CARD.save("in.jpg", exif=exif)
    vsupscale("convert in.jpg out.jpg")
    written = load("out.jpg").info["exif"]
    assert struct.pack("<HH", Base.ExposureBiasValue, TiffTags.SIGNED_RATIONAL) in written
    assert struct.pack("<HH", Base.UserComment, TiffTags.UNDEFINED) in written


def test_a_pngs_texts_and_gamma(vsupscale):
    texts = PngImagePlugin.PngInfo()
    texts.add_text("Title", "Smörgås ☃")
    texts.add(b"gAMA", (100000).to_bytes(4))
    Image.new("RGB", (8, 8), (55, 55, 55)).save("in.png", pnginfo=texts)
    vsupscale("convert in.png out.png")
    assert load("out.png").text == {"Title": "Smörgås ☃"}
    assert "the text 'Title'" in vsupscale("convert in.png out.bmp").err
    assert np.abs(np.asarray(load("out.bmp")) - 128.0).max() <= 1  # 55 of linear light


def test_hdr_tags_are_carried_or_named(vsupscale):
    chunks = PngImagePlugin.PngInfo()
    chunks.add(b"cICP", bytes([9, 16, 0, 1]))
    CARD.save("in.png", pnginfo=chunks)
    for source, output in ("in.png", "out.avif"), ("out.avif", "out.png"), ("out.png", "out.mkv"):
        vsupscale(f"convert {source} {output} --factor 1")
    assert (read("out.mkv").first.color_primaries, read("out.mkv").first.color_trc) == (9, 16)
    assert "HDR" in vsupscale("convert in.png out.jpg").err


def test_a_phones_second_picture_is_named(vsupscale):
    CARD.save("in.jpg", "MPO", save_all=True, append_images=[Image.new("RGB", (8, 8))])
    assert "only the first" in vsupscale("convert in.jpg out.png").err
    assert difference(load("out.png"), CARD) < 3


def test_malformed_exif_does_not_stop_the_picture(vsupscale):
    CARD.save("in.webp", exif=b"Exif\0\0nonsense")
    assert "EXIF data is malformed" in vsupscale("convert in.webp out.png").err
