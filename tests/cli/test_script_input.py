"""A .vpy script as IN."""

from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest

from tests.cli.long_jobs import EXACT, UNEVEN, contents, make_film
from tests.cli.media import BEEP, beep_after_flash, ffmpeg, field_order, read, run_printed

SOURCE = "core.bs.VideoSource('in.mkv', cachemode=0)"


def write(*lines, name="in.vpy"):
    Path(name).write_text("\n".join(["import vapoursynth as vs", "core = vs.core", *lines]))


def test_it_gives_what_the_file_that_it_opens_gives(vsupscale):
    make_film("setsar=8/9,setfield=bff,setparams=color_primaries=bt709")
    Path("beside").mkdir()
    Path("beside/my_filters.py").write_text("def mine(clip): return clip")
    write(
        "from my_filters import mine",
        "print('chatter')",
        "core.std.BlankClip().set_output(2)",
        "if __name__ == '__vapoursynth__':",
        f"    mine({SOURCE.replace('in.mkv', '../in.mkv')}).set_output(1)",
        name="beside/in.vpy",
    )
    assert not vsupscale(f"convert beside/in.vpy out.mkv --tracks in.mkv {EXACT}").out
    vsupscale(f"convert in.mkv direct.mkv {EXACT}")
    assert contents("out.mkv") == contents("direct.mkv")
    result = read("out.mkv")
    assert (result.sar, result.first.color_primaries) == (Fraction(8, 9), 1)
    assert field_order("out.mkv") == "B"
    run_printed(vsupscale(f"script beside/in.vpy --tracks in.mkv {EXACT}").out)
    assert contents("in-upscaled.mkv")[1] == contents("direct.mkv")[1]


def test_a_variable_rate_is_kept(vsupscale):
    make_film(UNEVEN)
    write(f"{SOURCE}.set_output()")
    vsupscale(f"convert in.vpy out.mkv {EXACT}")
    times = read("in.mkv").times
    assert read("out.mkv").times == pytest.approx(times - times[0], abs=0.0011)


def test_sound_from_a_file_with_no_video(vsupscale):
    ffmpeg(
        f'-f lavfi -i "{BEEP}" -f lavfi -i color=d=0.04 -c:v png -disposition:v attached_pic a.flac'
    )
    write(
        "dark = core.std.BlankClip(width=32, height=32, format=vs.YUV420P8, length=24)",
        "(dark + dark.std.Invert()).set_output()",
    )
    vsupscale("convert in.vpy out.mkv --tracks a.flac --start 0.5 --preset fast")
    assert abs(beep_after_flash("out.mkv")) < 0.002
    write("core.std.BlankClip(width=32, height=32, length=1).set_output()")
    assert "may be out of step" in vsupscale("script in.vpy --tracks a.flac").err


@pytest.mark.parametrize(
    ("kind", "colour"),
    [("RGB24", [51, 102, 255]), ("RGBH", [0.2, 0.4, 1]), ("RGBS", [0.2, 0.4, 1])],
)
def test_any_depth_with_alpha(vsupscale, kind, colour):
    write(
        f"clip = core.std.BlankClip(width=8, height=8, length=1, format=vs.{kind}, color={colour})",
        "clip.set_output(alpha=clip.std.ShufflePlanes(1, vs.GRAY))",
    )
    vsupscale("convert in.vpy out.png --depth 8")
    assert np.abs(read("out.png").first.to_ndarray() - [51, 102, 255, 102]).max() <= 1


def test_hdr_is_read_from_the_frames(vsupscale):
    write(
        "clip = core.std.BlankClip(width=32, height=32, length=1, format=vs.YUV420P10)",
        "clip.std.SetFrameProps(_Matrix=9, _Primaries=9, _Transfer=16, _Range=1,",
        "    MasteringDisplayPrimariesX=[0.68, 0.265, 0.15], MasteringDisplayWhitePointX=0.3127,",
        "    MasteringDisplayPrimariesY=[0.32, 0.69, 0.06], MasteringDisplayWhitePointY=0.329,",
        "    MasteringDisplayMaxLuminance=1000.0, MasteringDisplayMinLuminance=0.005,",
        "    ContentLightLevelMax=900, ContentLightLevelAverage=300).set_output()",
    )
    printed = vsupscale("script in.vpy").out
    display = "G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,50)"
    assert f"master-display={display}:max-cll=900,300" in printed
    assert (
        "-color_range pc -colorspace bt2020nc -color_primaries bt2020 -color_trc smpte2084"
        in printed
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_as_windows_saves_it(vsupscale, encoding):
    lines = ["import vapoursynth as vs", "vs.core.std.BlankClip(None, 8, len('café')).set_output()"]
    Path("in.vpy").write_text("\n".join(lines), encoding, newline="\r\n")
    assert "16x8" in vsupscale("convert in.vpy out.png --end 0.01").err


def test_it_resumes_unless_it_has_changed(vsupscale, fill_the_disk):
    make_film()
    write(f"{SOURCE}.std.Invert().set_output()")
    line = f"convert in.vpy out.mkv --tracks in.mkv --resume {EXACT}"
    fill_the_disk(line)
    write(f"{SOURCE}.set_output()")
    assert "before the script changed" in vsupscale(line, 1).err
    write(f"{SOURCE}.std.Invert().set_output()")
    assert "going on from 26 of 48" in vsupscale(line).err
    vsupscale(f"convert in.vpy straight.mkv --tracks in.mkv {EXACT}")
    assert contents("out.mkv") == contents("straight.mkv")
    with av.open("out.mkv") as container:
        assert container.metadata["title"] == "Film"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("clip = (", "in.vpy, line 3: SyntaxError: '(' was never closed\n    clip = ("),
        ("core.std.BlankClip().std.Crop(900)", "in.vpy, line 3: Crop: "),
        ("import json; json.loads('')", "in.vpy, line 3: JSONDecodeError: "),
        ("raise SystemExit(0)", "in.vpy, line 3: SystemExit"),
        ("core.std.BlankAudio().set_output()", "puts out no video"),
        (
            "c = core.std.BlankClip(None, 8, 8); c.std.FrameEval(lambda n: [c][n]).set_output()",
            "line 3",
        ),
    ],
)
def test_an_error_is_shown_with_its_line(vsupscale, line, message):
    write(line)
    assert message in vsupscale("convert in.vpy out.mkv", 1).err
    assert [path.name for path in Path().iterdir()] == ["in.vpy"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("in.mkv out.mkv --tracks in.mkv", "--tracks goes only with a .vpy"),
        ("in.vpy in.mkv --tracks in.mkv --overwrite", "is the input"),
        ("in.vpy out.mkv --tracks none.mkv", "none.mkv: No such file"),
        ("in.vpy out.mkv --fps 24", "use std.AssumeFPS"),
    ],
)
def test_bad_options(vsupscale, line, message):
    make_film(seconds=0.1)
    write(f"{SOURCE}.set_output()")
    assert message in vsupscale(f"convert {line}", 1).err
