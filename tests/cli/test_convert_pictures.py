"""Size, shape, format and colour of converted video."""

import struct
from fractions import Fraction

import numpy as np
import pytest
import vapoursynth as vs

from tests.cli.media import LOSSLESS, difference, ffmpeg, field_order, make, read, shown

FFV1 = "-c:v ffv1"
COMBED = "geq=lum=60+120*(Y-2*floor(Y/2)):cb=128:cr=128"


def tags(frame):
    names = "color_range colorspace color_primaries color_trc chroma_location"
    return [getattr(frame, name) for name in names.split()]


@pytest.mark.parametrize("size", ["64x48", "50x38"])  # with and without padding after each row
def test_the_frames_are_the_plugins(vsupscale, size):
    source = make("in.mkv", size=size)
    vsupscale("convert in.mkv out.mkv --preset fast --strength 0.5 -- -c:v ffv1")
    clip = vs.core.bs.VideoSource(str(source.absolute()), cachemode=0)
    expected = vs.core.vsupscale.Upscale(clip, preset="fast", strength=0.5)
    for written, frame in zip(read("out.mkv").frames, expected.frames(), strict=True):
        assert written.to_ndarray().tobytes() == b"".join(frame[p].tobytes() for p in range(3))


@pytest.mark.parametrize(
    ("sar", "options", "size", "new_sar"),
    [
        ("32/27", "--height 108", (192, 108), 1),
        ("8/9", "--width 144", (144, 108), 1),
        ("32/27", "--factor 1.5", (108, 72), Fraction(32, 27)),
        ("32/27", "", (144, 96), Fraction(32, 27)),
        ("8/9", "--width 192 --height 108", (192, 108), Fraction(3, 4)),
        ("1", "--height 108 --sar 32:27", (192, 108), 1),
        ("8/9", "--height 108 --crop 0,6,72,36", (192, 108), 1),
    ],
)
def test_size_and_pixel_shape(vsupscale, sar, options, size, new_sar):
    make("in.mkv", f"-vf setsar={sar} {LOSSLESS}", "72x48")
    vsupscale(f"convert in.mkv out.mp4 {options}")
    result = read("out.mp4")
    assert (result.size, result.sar) == (size, new_sar)


@pytest.mark.parametrize("box", [(8, 4, 40, 32), (7, 5, 41, 31)])
def test_crop(vsupscale, box):
    make("in.mkv")
    left, top, width, height = box
    vsupscale(f"convert in.mkv out.mkv --crop {left},{top},{width},{height}")
    assert (read("out.mkv").size, read("out.mkv").pix_fmt) == ((2 * width, 2 * height), "yuv420p")
    part = shown("in.mkv").crop((left, top, left + width, top + height))
    assert difference(shown("out.mkv"), part) < 4


@pytest.mark.parametrize(
    "turn", ["90", "180", "270", "0 -display_hflip", "90 -display_hflip", "90 -display_vflip"]
)
def test_phone_video_comes_out_upright(vsupscale, turn):
    ffmpeg(f"-display_rotation {turn} -i {{}} -c copy in.mp4", make("flat.mp4"))
    vsupscale("convert in.mp4 out.mp4")
    source, result = shown("in.mp4"), read("out.mp4")
    assert result.size == (2 * source.width, 2 * source.height)
    assert (result.first.rotation, result.pix_fmt) == (0, "yuv420p")
    assert difference(shown("out.mp4"), source) < 5


def test_turning_leaves_chroma_under_its_luma(vsupscale):
    make("flat.mp4", f"-vf geq=lum=20+2*X:cb=20+4*X:cr=128 {LOSSLESS}")
    ffmpeg("-display_rotation 180 -i flat.mp4 -c copy in.mp4")
    vsupscale("convert in.mp4 out.mkv --depth 16")
    luma, blue, _ = (np.frombuffer(p, "<u2", p.width) / 256 for p in read("out.mkv").first.planes)
    assert abs((luma[::2] - blue)[8:-8].mean()) < 0.2  # a sample's shift would give 1


@pytest.mark.parametrize(
    ("name", "options", "size", "pix_fmt", "written"),
    [
        ("in.mkv", FFV1, "65x49", "yuv420p", "yuv420p"),
        ("in.mkv", FFV1, "64x48", "yuv410p", "yuv420p"),
        ("in.mkv", FFV1, "64x48", "yuv440p", "yuv444p"),
        ("in.mkv", FFV1, "64x48", "yuv422p10le", "yuv422p10le"),
        ("in.mkv", FFV1, "64x48", "yuv444p12le", "yuv444p12le"),
        ("in.mkv", FFV1, "64x48", "yuv420p16le", "yuv420p16le"),
        ("in.mkv", FFV1, "64x48", "gray", "yuvj420p"),
        ("in.mkv", FFV1, "64x48", "gbrp16le", "gbrp16le"),
        ("in.avi", "-c:v mjpeg -q:v 2", "64x48", "yuvj422p", "yuvj422p"),
        ("in.avi", "-c:v rawvideo", "64x48", "uyvy422", "yuv422p"),
        ("in.avi", "-c:v rawvideo", "64x48", "rgb555le", "yuv444p"),
        ("in.mov", "-c:v png", "65x49", "rgb24", "yuv444p"),
        ("in.mov", "-c:v png", "64x48", "pal8", "yuv444p"),
        ("in.gif", "", "64x48", "gray", "yuv444p"),
    ],
)
def test_every_kind_of_source_looks_the_same(vsupscale, name, options, size, pix_fmt, written):
    make(name, options, size, pix_fmt=pix_fmt)
    assert "warning" not in vsupscale(f"convert {name} out.mkv").err
    source, result = shown(name), read("out.mkv")
    assert result.size == (2 * source.width, 2 * source.height)
    assert (result.pix_fmt, len(result.frames)) == (written, 5)
    pictures = [shown("out.mkv"), source]
    if pix_fmt == "pal8":  # its dither comes out sharper than Lanczos leaves it
        pictures = [picture.reduce(picture.width // 16) for picture in pictures]
    assert difference(*pictures) < (8 if pix_fmt == "yuv410p" else 5)


def test_an_odd_size_keeps_its_frames_in_order(vsupscale):
    counter = "-vf geq=lum=16+4*N:cb=128:cr=128"
    make("in.mkv", f"{counter} {FFV1}", "17x9", frames=50)
    vsupscale("convert in.mkv out.mkv -- -c:v ffv1")
    assert [f.to_ndarray()[17, 33] for f in read("out.mkv").frames] == [*range(16, 216, 4)]


def test_dv(vsupscale):
    make("in.dv", "-vf setfield=bff -aspect 4:3", "720x480", 2, "30000/1001", "yuv411p")
    hints = vsupscale("convert in.dv out.mkv --height 540 --preset fast -- -preset ultrafast").err
    result = read("out.mkv")
    assert (result.size, result.sar, result.pix_fmt) == ((720, 540), 1, "yuv422p")
    assert (field_order("out.mkv"), result.first.colorspace) == ("B", vs.MATRIX_ST170_M)
    assert "Deinterlacing first" in hints
    assert difference(shown("out.mkv"), shown("in.dv")) < 2


@pytest.mark.parametrize(
    ("tag", "options", "expected"),
    [
        ("tff", "", "T"),
        ("bff", "", "B"),
        ("prog", "--field-order bff", "B"),
        ("tff", "--field-order progressive", "P"),
    ],
)
def test_fields_keep_their_order_and_stay_apart(vsupscale, tag, options, expected):
    make("in.mkv", f"-vf {COMBED},setfield={tag} {FFV1}")
    printed = vsupscale(f"convert in.mkv out.mp4 {options}").err
    luma = read("out.mp4").first.to_ndarray()[:96].astype(int)
    is_apart = np.abs(luma[::2] - 60).max() < 5 and np.abs(luma[1::2] - 180).max() < 5
    assert field_order("out.mp4") == expected
    assert is_apart == ("interlaced" in printed) == (expected != "P")


@pytest.mark.parametrize(("first", "order"), [(0, "progressive"), (1, "tff")])
def test_a_given_field_order_holds_for_every_frame(vsupscale, tmp_path, first, order):
    parts = [
        make("part.h264", f"-vf {COMBED},{kind} {LOSSLESS}", frames=2).read_bytes()
        for kind in ("setfield=prog", "setfield=tff -flags +ildct")
    ]
    (tmp_path / "in.h264").write_bytes(parts[first] + parts[1 - first])
    vsupscale(f"convert in.h264 out.mkv --field-order {order} -- {FFV1}")
    frames = read("out.mkv").frames
    assert np.array_equal(frames[0].to_ndarray(), frames[3].to_ndarray())


def test_the_users_deinterlacer_gives_progressive_video(vsupscale):
    make("in.mkv", f"-vf setfield=tff {FFV1}")
    vsupscale("convert in.mkv out.mkv -- -vf bwdif")
    assert field_order("out.mkv") == "P"
    assert np.allclose(read("out.mkv").times, np.arange(10) / 50)


@pytest.mark.parametrize("output", ["out.mkv", "out.mp4", "out.webm"])
@pytest.mark.parametrize(
    "colour",
    [
        "range=pc:colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1:chroma_location=center",
        "range=tv:colorspace=bt470bg:color_primaries=bt470bg:color_trc=bt470bg:chroma_location=topleft",
    ],
)
def test_colour_tags_survive(vsupscale, colour, output):
    siting = colour.split("=")[-1]
    make("in.mkv", f"-vf setparams={colour} -chroma_sample_location {siting} {FFV1}", frames=2)
    vsupscale(f"convert in.mkv {output}")
    assert tags(read(output).first) == tags(read("in.mkv").first)
    assert difference(shown(output), shown("in.mkv")) < 5


@pytest.mark.parametrize(
    ("size", "matrix"),
    [("64x480", vs.MATRIX_ST170_M), ("64x576", vs.MATRIX_BT470_BG), ("64x720", vs.MATRIX_BT709)],
)
def test_untagged_video_gets_the_matrix_of_its_old_size(vsupscale, size, matrix):
    make("in.mkv", size=size, frames=1)
    assert read("in.mkv").first.colorspace == vs.MATRIX_UNSPECIFIED
    vsupscale("convert in.mkv out.mkv")
    assert read("out.mkv").first.colorspace == matrix


@pytest.mark.parametrize("output", ["out.mp4", "out.mkv -- -c:v ffv1"])
def test_hdr_survives(vsupscale, output):
    def hdr(frame):
        data = {kind.name: bytes(value) for kind, value in frame.side_data.items()}
        terms = struct.unpack_from("20i", data["MASTERING_DISPLAY_METADATA"])
        return [
            *np.divide(terms[::2], terms[1::2]),
            *struct.unpack("2I", data["CONTENT_LIGHT_LEVEL"]),
        ]

    display = "G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,50)"
    make(
        "in.mkv",
        "-vf setparams=colorspace=bt2020nc:color_primaries=bt2020:color_trc=smpte2084 -c:v libx265 "
        f"-x265-params log-level=error:master-display={display}:max-cll=900,300:chromaloc=2",
        pix_fmt="yuv420p10le",
    )
    vsupscale(f"convert in.mkv {output}")
    source, result = read("in.mkv"), read(output.split()[0])
    assert (result.pix_fmt, tags(result.first)) == ("yuv420p10le", tags(source.first))
    assert hdr(result.first) == pytest.approx(hdr(source.first), abs=1e-6)


@pytest.mark.parametrize(
    ("pix_fmt", "options", "written"),
    [
        ("yuv420p", "--depth 10", "yuv420p10le"),
        ("yuv420p10le", "--depth 8", "yuv420p"),
        ("yuv420p", "--depth 16", "yuv420p16le"),
        ("gbrp10le", "-- -pix_fmt yuv420p", "yuv420p"),
        ("yuv411p", "-- -c:v ffv1", "yuv411p"),
    ],
)
def test_the_output_format_can_be_chosen(vsupscale, pix_fmt, options, written):
    make("in.mkv", FFV1, pix_fmt=pix_fmt)
    vsupscale(f"convert in.mkv out.mkv {options}")
    assert read("out.mkv").pix_fmt == written
    assert difference(shown("out.mkv"), shown("in.mkv")) < 6


def test_a_codecs_name_gets_the_settings_of_its_encoder(vsupscale):
    make("in.mkv", frames=1)
    printed = vsupscale("script in.mkv -- -c:v hevc").out
    assert "-c:v:0 libx265 -crf 16" in printed


def test_transparency_is_kept_or_named(vsupscale):
    make("in.mkv", f"-vf geq=lum=100:cb=128:cr=128:a=4*X {FFV1}", pix_fmt="yuva420p")
    for output in ("out.mkv", "out.mov"):
        vsupscale(f"convert in.mkv {output} --crop 8,0,40,48")
        alpha = read(output).first.to_ndarray(format="rgba")[20, 6:-6, 3]
        assert np.abs(alpha - (31 + 2 * np.arange(6, 74))).max() <= 2
    assert "cannot hold transparency" in vsupscale("convert in.mkv out.mp4").err


def test_a_size_that_changes_on_the_way(vsupscale, tmp_path):
    parts = [make(f"{size}.h264", size=size).read_bytes() for size in ("64x48", "32x24")]
    (tmp_path / "in.h264").write_bytes(b"".join(parts))
    assert "size or format changes" in vsupscale("convert in.h264 out.mkv").err
    assert [(f.width, f.height) for f in read("out.mkv").frames] == [(128, 96)] * 10


@pytest.mark.parametrize(
    ("extension", "codec"),
    [
        ("mov", "h264"),
        ("ts", "h264"),
        ("avi", "ffv1"),
        ("y4m", "rawvideo"),
        ("gif", "gif"),
        ("nut", "mpeg4"),
    ],
)
def test_each_container_has_a_default(vsupscale, extension, codec):
    make("in.mkv")
    vsupscale(f"convert in.mkv out.{extension}")
    result = read(f"out.{extension}")
    assert (result.codec, result.size, len(result.frames)) == (codec, (128, 96), 5)
