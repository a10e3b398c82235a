"""Numbered pictures, in and out, and standard output."""

import subprocess
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.cli.media import COMMAND, LOSSLESS, make, read, run_printed


def pictures(numbers, name="f{:04}.png"):
    for number in numbers:
        Image.new("RGB", (32, 24), (number, number, number)).save(name.format(number))


def levels(name):
    return [round(frame.to_ndarray(format="rgb24").mean()) for frame in read(name).frames]


def files(pattern):
    return sorted(path.name for path in Path().glob(pattern))


@pytest.mark.parametrize(
    ("fps", "rate"), [("", 25), ("--fps 23.976", Fraction(24000, 1001)), ("--fps 1/2", 0.5)]
)
def test_pictures_become_a_video(vsupscale, fps, rate):
    pictures([98, 99, 100, 101], "100% f{}.png")
    vsupscale(f"convert '100%% f%d.png' out.mp4 {fps} -- -c:v png")
    assert levels("out.mp4") == [98, 99, 100, 101]
    assert read("out.mp4").times == pytest.approx(np.arange(4) / float(rate))


def test_script_reads_them_too(vsupscale):
    pictures([50, 51, 52])
    run_printed(vsupscale("script f%04d.png --fps 10 -- -c:v ffv1").out)
    assert (levels("f-upscaled.mkv"), read("f-upscaled.mkv").rate) == ([50, 51, 52], 10)


def test_a_gap_is_named_and_the_numbers_are_kept(vsupscale):
    pictures([7, 8, 10, 14])
    assert "no f0009.png, f0011.png to f0013.png" in vsupscale("convert f%04d.png g%02d.tif").err
    assert files("g*") == ["g07.tif", "g08.tif", "g10.tif", "g14.tif"]
    assert Image.open("g14.tif").getpixel((63, 47)) == (14, 14, 14)
    assert "stops at a gap" in vsupscale("script f%04d.png", 1).err


@pytest.mark.parametrize("extension", ["png", "jpg", "webp"])
def test_a_video_becomes_pictures(vsupscale, extension):
    make("in.mkv", f"-vf geq=lum=16+43*N:cb=128:cr=128 {LOSSLESS}", frames=3)
    vsupscale(f"convert in.mkv f%03d.{extension}")
    names = [f"f00{n}.{extension}" for n in (1, 2, 3)]
    assert files("*") == [*names, "in.mkv"]
    assert [np.mean(Image.open(name)) for name in names] == pytest.approx([0, 50, 100], abs=1.5)
    assert "f001" in vsupscale(f"convert in.mkv f%03d.{extension}", 1).err
    printed = vsupscale(f"convert in.mkv f%03d.{extension} --overwrite -- -frames:v 2").err
    assert "older pictures are still there, from f003" in printed


def test_names_that_worked_as_they_stand_still_do(vsupscale):
    pictures([1, 2], "f{}.png")
    pictures([9], "f%d.png")
    vsupscale("convert f%d.png g%d.png")
    vsupscale(f"convert {make('in.mkv')} h%d.png -- -frames:v 1")
    vsupscale("convert in.mkv i%d.mkv")
    assert files("?%*") == ["f%d.png", "g%d.png", "h%d.png", "i%d.mkv"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("g%04d.png out.mkv", "no numbered pictures"),
        ("f%04d.png f%04d.png --overwrite", "is the input"),
        ("f0001.png out.mkv --fps 10", "--fps goes only with numbered pictures"),
        ("f%04d.png out.png", "such as f%04d.png"),
        ("f%04d.png g%d.png", "f0003.png is 8x8, not 32x24"),
        ("f%d.jpg out.mkv", "cannot read f2.jpg"),
    ],
)
def test_bad_pictures_and_names(vsupscale, line, message):
    pictures([1, 2])
    Image.new("RGB", (8, 8)).save("f0003.png")
    Image.effect_noise((64, 48), 50).save("f1.jpg")
    Path("f2.jpg").write_bytes(Path("f1.jpg").read_bytes()[:-500])
    before = files("*")
    assert message in vsupscale(f"convert {line}", 1).err
    assert files("*") == before


@pytest.mark.parametrize(("options", "start"), [([], b"\x1aE"), (["--", "-f", "mp4"], b"\0\0")])
def test_standard_output(options, start):
    make("in.mkv")
    done = subprocess.run([*COMMAND, "convert", "in.mkv", "-", *options], capture_output=True)
    assert (done.returncode, done.stdout[:2], files("*")) == (0, start, ["in.mkv"])
    Path("piped").write_bytes(done.stdout)
    assert (read("piped").size, len(read("piped").frames)) == ((128, 96), 5)
