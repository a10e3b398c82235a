"""Every ordinary picture is read whole and true, and a bad one is refused for what it is."""

import struct
import subprocess
import sys
import zlib
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms, ImageOps

from tests.cli.media import COMMAND, difference, ffmpeg, make, read, shown
from tests.cli.picture_files import box, card, load, save_tiled, with_alpha
from vsupscale import upscale_array
from vsupscale._cli.images.reading import read_picture

CARD = card()
DEEP = np.asarray(CARD).astype(np.uint16) * 256 + 77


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
    ("mode", "source", "saved", "written"),
    [
        *(("RGB", "in.jpg", {"subsampling": n}, "RGB") for n in range(3)),
        ("RGB", "in.jpg", {"progressive": True, "restart_marker_rows": 1}, "RGB"),
        ("RGB", "in.jpg", {"keep_rgb": True}, "RGB"),
        ("RGB", "in.jpg", {"format": "PNG"}, "RGB"),
        ("L", "in.jpg", {}, "L"),
        ("CMYK", "in.jpg", {}, "RGB"),
        *((mode, "in.png", {}, mode) for mode in ("LA", "RGBA")),
        ("P", "in.png", {}, "RGB"),
        ("P", "in.png", {"transparency": bytes(range(128, 256))}, "RGBA"),
        ("1", "in.png", {}, "L"),
        *((mode, "in.bmp", {}, mode) for mode in ("L", "RGB")),
        ("P", "in.bmp", {}, "RGB"),
        ("P", "in.gif", {}, "RGB"),
        *((mode, f"in.{end}", {}, mode) for mode in ("RGB", "RGBA") for end in ("webp", "avif")),
        *(("1", "in.tif", {"compression": c}, "L") for c in ("group3", "group4", "tiff_ccitt")),
        *(("RGB", "in.tif", {"compression": c}, "RGB") for c in ("jpeg", "tiff_lzw", "packbits")),
        *(("YCbCr", "in.tif", {"compression": c}, "RGB") for c in ("jpeg", "raw")),
        ("L", "in.tif", {"compression": "jpeg"}, "L"),
        *((mode, "in.tif", {}, "RGB") for mode in ("P", "CMYK", "LAB")),
        *((mode, "in.tif", {}, mode) for mode in ("LA", "RGBA")),
        *(("RGB", f"in.{end}", {}, "RGB") for end in ("ppm", "tga", "jp2", "pcx")),
        ("L", "in.pgm", {}, "L"),
    ],
)
def test_what_pillow_writes(vsupscale, mode, source, saved, written):
    image = CARD.convert(mode.removesuffix("A"), dither=Image.Dither.NONE)
    image = with_alpha(image) if mode.endswith("A") else image
    is_lossy = saved.get("compression", "jpeg") == "jpeg" and source != "in.tif"
    image.save(source, **saved, **{"quality": 95} if is_lossy else {})
    assert "warning" not in vsupscale(f"convert {source} out.png --factor 3").err
    result = load("out.png")
    assert (result.mode, result.size) == (written, (99, 75))
    expected = (image if mode == "YCbCr" else load(source)).convert(written)
    assert difference(result, expected) < (6 if mode in "1P" else 2)


@pytest.mark.parametrize(
    ("samples", "saved"),
    [
        (DEEP, {"tile": (16, 16), "compression": "lzw", "predictor": True}),
        (DEEP, {"byteorder": ">", "bigtiff": True}),
        (np.moveaxis(DEEP, 2, 0), {"planarconfig": "separate"}),
        (DEEP >> 4, {"bitspersample": 12}),
        ((DEEP / 65535).astype(np.float32), {}),
        (np.dstack([~DEEP, 0 * DEEP[..., 0]]), {"photometric": "separated"}),
        (~DEEP[..., 0], {"photometric": "miniswhite"}),
        (np.dstack([DEEP, DEEP[..., 0]]), {"extrasamples": ["unspecified"]}),
        (np.dstack([DEEP // 2, 0 * DEEP[..., 0] + 32768]), {"extrasamples": ["assocalpha"]}),
    ],
)
def test_deep_tiffs(vsupscale, samples, saved):
    tifffile.imwrite("in.tif", samples, **{"photometric": "rgb"} | saved)
    vsupscale("convert in.tif out.tif --factor 1")
    result = np.atleast_3d(tifffile.imread("out.tif"))
    assert result.shape[2] == (1 if samples.ndim == 2 else 3 + ("assocalpha" in str(saved)))
    error = np.abs(result[..., :3].astype(int) - DEEP[..., : result.shape[2]]).max()
    assert error <= (16 if "bitspersample" in saved else 2)


def test_a_tiled_jpeg_tiff_behind_its_preview(vsupscale):
    with tifffile.TiffWriter("in.tif") as file:
        file.write(np.zeros((8, 8, 3), np.uint8), subfiletype=1)
        file.write(np.asarray(CARD), tile=(16, 16), compression="jpeg")
    assert "warning" not in vsupscale("convert in.tif out.png").err
    assert load("out.png").size == (66, 50)
    assert difference(load("out.png"), Image.fromarray(tifffile.imread("in.tif", key=1))) < 2


def test_a_fax_keeps_its_shape(vsupscale):
    CARD.convert("1").save("in.tif", compression="group4", dpi=(200, 100))
    vsupscale("convert in.tif tall.tif")
    assert load("tall.tif").info["dpi"] == (400, 200)
    vsupscale("convert in.tif square.tif --width 66")
    assert (load("square.tif").size, load("square.tif").info["dpi"]) == ((66, 100), (400, 400))


def test_other_pngs_and_bmps(vsupscale):
    with_alpha(CARD).save("card.png")
    for name, options in ("in.png", "-flags +ildct"), ("in.bmp", ""):  # interlaced; with alpha
        ffmpeg(f"-i card.png {options} {name}")
        vsupscale(f"convert {name} out.png --factor 1 --overwrite")
        assert np.array_equal(load("out.png"), with_alpha(CARD))


@pytest.mark.parametrize("name", ["in.heic", "in.avif"])
def test_tiles_are_joined_cropped_and_turned(vsupscale, name):
    whole = card(120, 100)
    crop = box(b"clap", struct.pack(">4IiIiI", 100, 1, 80, 1, -6, 1, 4, 1))
    exif = Image.Exif()
    exif.update({0x112: 8, 0x110: "Phone"})
    save_tiled(whole, name, crop, box(b"irot", b"\1"), exif=exif.tobytes(), primaries=12)
    assert "warning" not in vsupscale(f"convert {name} out.jpg --preset fast").err
    result = load("out.jpg")
    assert result.size == (160, 200)
    assert difference(result, whole.crop((4, 14, 104, 94)).rotate(90, expand=True)) < 2
    assert dict(result.getexif()) == {0x110: "Phone"}
    red = ImageCms.core.profile_frombytes(result.info["icc_profile"]).red_colorant[0][0]
    assert red == pytest.approx(0.515, abs=0.002)  # Display P3's


@pytest.mark.parametrize("name", ["in.heic", "in.avif"])
def test_ten_bits_become_sixteen(vsupscale, name):
    whole = card(64, 64)
    if name == "in.heic":
        save_tiled(whole, name, bits=10)
    else:
        samples = (np.asarray(whole) * (1023 / 255)).astype(np.uint16)
        Path(name).write_bytes(imagecodecs.avif_encode(samples, bitspersample=10, speed=10))
    vsupscale(f"convert {name} out.png")
    assert read("out.png").pix_fmt == "rgb48be"
    assert difference(load("out.png"), whole) < 2


def test_a_heics_samples_outlive_its_decoder():
    save_tiled(card(64, 64), "in.heic")
    pixels = next(read_picture(Path("in.heic")).frames())
    litter = [np.full(pixels.size + extra, 7, np.uint8) for extra in range(0, 4096, 16)]
    assert np.abs(pixels - np.asarray(card(64, 64), int)).max() < 16, len(litter)


def test_heic_is_not_written(vsupscale):
    CARD.save("in.png")
    assert "HEIC is only read" in vsupscale("convert in.png out.heic", 1).err


def test_black_bars_are_cut(vsupscale):
    ImageOps.expand(card(48, 32), (0, 6)).save("in.png")
    assert "0,6,48,32" in vsupscale("convert in.png out.png --crop auto").err
    assert load("out.png").size == (96, 64)


def test_depth(vsupscale):
    CARD.save("in.png")
    vsupscale("convert in.png out.png --depth 16")
    assert read("out.png").pix_fmt == "rgb48be"
    assert difference(load("out.png"), CARD) < 1
    assert "from 16 to 8 bits" in vsupscale("convert out.png out.jpg").err
    assert "cannot write that" in vsupscale("convert in.png out.bmp --depth 16", 1).err
    vsupscale("convert in.png out.avif --depth 10")
    assert 800 < imagecodecs.imread("out.avif").max() < 1024
    assert difference(load("out.avif"), CARD) < 2


@pytest.mark.parametrize(
    "end", ["png", "jpg", "tif", "lzw.tif", "bmp", "webp", "avif", "heic", "gif", "ppm"]
)
def test_a_cut_picture_is_refused_and_a_padded_one_is_not(vsupscale, end):
    path = Path(f"in.{end}")
    if end == "heic":
        save_tiled(card(64, 64), path.name)
    else:
        CARD.save(path, **{"compression": "tiff_lzw"} if "lzw" in end else {})
    whole = path.read_bytes()
    for size in (30, len(whole) // 2, len(whole) - 20):
        path.write_bytes(whole[:size])
        assert "is truncated" in vsupscale(f"convert {path} out.png", 1).err
    assert not Path("out.png").exists()
    path.write_bytes(whole + b"what a phone appends" * 9)
    assert "warning" not in vsupscale(f"convert {path} out.png").err


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
def test_a_huge_picture_is_refused_before_it_is_decoded():
    Image.new("1", (8, 8)).save("in.png")
    data = bytearray(Path("in.png").read_bytes())
    data[16:24] = struct.pack(">II", 60000, 60000)
    data[29:33] = zlib.crc32(data[12:29]).to_bytes(4)
    Path("in.png").write_bytes(data)
    capped = ["bash", "-c", 'ulimit -d 1000000; exec "$@"', "-", *COMMAND]
    done = subprocess.run([*capped, "convert", "in.png", "out.png"], capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr.endswith("in.png is too large: 60000x60000 is over 1000 megapixels\n")


def test_a_result_that_is_too_large_is_refused(vsupscale):
    card(400, 400).save("in.png")
    assert "over 4000 megapixels" in vsupscale("convert in.png out.png --factor 200", 1).err
    assert "at most 16383" in vsupscale("convert in.png out.webp --factor 50", 1).err


def test_a_panorama_wider_than_the_filters_take_has_no_seam(vsupscale):
    def wave(width):
        return 128 + 100 * np.sin((np.arange(width) + 0.5) / width * 4000)

    Image.fromarray(np.tile(wave(20001).round().astype(np.uint8), (4, 1))).save("in.png")
    vsupscale("convert in.png out.png --factor 1.7 --preset fast")
    assert np.abs(np.asarray(load("out.png"))[3] - wave(34002))[4:-4].max() < 3


@pytest.mark.parametrize("end", ["png", "jpg", "tif", "bmp", "webp", "gif"])
def test_ffmpegs_options_apply(vsupscale, end):
    CARD.save("in.png")
    assert "warning" not in vsupscale(f"convert in.png out.{end} -- -vf hflip").err
    assert difference(load(f"out.{end}").convert("RGB"), CARD.transpose(0)) < 4


def test_ffmpegs_quality_applies_and_the_tags_are_kept(vsupscale):
    CARD.convert("L").save("in.png", dpi=(300, 300))
    vsupscale("convert in.png good.jpg -- -threads 1")
    vsupscale("convert in.png poor.jpg -- -q:v 30")
    good, poor = load("good.jpg"), load("poor.jpg")
    assert sum(poor.quantization[0]) > 5 * sum(good.quantization[0])
    assert (poor.mode, poor.info["dpi"]) == ("L", (600, 600))


def test_a_picture_is_read_alike_for_video_and_for_compare(vsupscale):
    CARD.save("in.tif", compression="jpeg")  # FFmpeg makes it black
    for name in ("out.mkv", "out.ppm"):
        vsupscale(f"convert in.tif {name}")
        assert difference(shown(name), CARD) < 3
    vsupscale("compare in.tif sheet.png --preset fast")
    assert np.asarray(load("sheet.png"))[..., 0].mean() > 80


def test_script_says_when_bestsource_reads_less_than_convert(vsupscale):
    CARD.save("in.png")
    assert "warning" not in vsupscale("script in.png").err
    for name in ("in.avif", "in.heic"):
        save_tiled(card(120, 100), name)
        assert "bestsource misreads" in vsupscale(f"script {name}").err


def test_one_frame_of_a_video(vsupscale):
    make("in.mkv")
    assert "-frames:v 1" in vsupscale("convert in.mkv out.png", 1).err
    vsupscale("convert in.mkv out.png -- -frames:v 1")
    assert load("out.png").size == (128, 96)
