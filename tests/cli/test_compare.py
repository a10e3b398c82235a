import re
from pathlib import Path

import numpy as np
import pytest
import vapoursynth as vs
from PIL import Image
from skimage import data

from tests.cli.media import LOSSLESS, ffmpeg, make
from vsupscale import upscale_array
from vsupscale._arrays import frame_to_array
from vsupscale._methods import FILTER_NAMES


@pytest.fixture
def photo():
    array = data.camera()[100:196, 200:328]
    Image.fromarray(array).save("in.png")
    return array


def sheet():
    with Image.open("out.png") as image:
        return np.asarray(image.convert("L"))


def test_the_sheet_shows_the_crop_enlarged_under_a_label(vsupscale, photo):
    printed = vsupscale("compare in.png out.png --crop 40,20,30,24 --preset fast").err
    assert "Lanczos; znedi3; Upscale fast\n" in printed
    tile = np.kron(upscale_array(photo, preset="fast")[40:88, 80:140], np.ones((8, 8), int))
    assert np.array_equal(sheet()[30:414, -488:-8], tile)
    assert sheet()[:30, -488:-8].max() > 200


def test_a_round_trip_scores_each_scaler(vsupscale, photo):
    printed = vsupscale("compare in.png out.png --round-trip")
    scores = {k: float(v) for k, v in re.findall(r"(.+), ([\d.]+) dB", printed.out)}
    assert {"Lanczos", "znedi3", "Upscale fast", "Upscale balanced"} <= scores.keys()
    assert "Original; " in printed.err
    clip = vs.core.bs.VideoSource(str(Path("in.png").absolute()), cachemode=0)
    lanczos = clip.resize.Bicubic(64, 48).resize.Lanczos(128, 96).get_frame(0)[0]
    error = np.mean((photo.astype(float) - lanczos) ** 2)
    assert scores["Lanczos"] == pytest.approx(10 * np.log10(255**2 / error), abs=0.01)
    assert scores["Upscale balanced"] > scores["Lanczos"]


def test_video_gets_a_tile_that_learns_from_its_neighbours(vsupscale, photo):
    def scores(options):
        printed = vsupscale(f"compare in.mkv out.png --round-trip --overwrite {options}").out
        return {k: float(v) for k, v in re.findall(r"Upscale (.+), ([\d.]+) dB", printed)}

    ffmpeg("-loop 1 -i in.png -vf crop=96:64:n:n -frames:v 5 -c:v ffv1 in.mkv")
    both = scores("--preset fast")
    clip = vs.core.bs.VideoSource(str(Path("in.mkv").absolute()), cachemode=0)
    result = clip.resize.Bicubic(48, 32).vsupscale.Upscale(preset="fast", radius=2)
    error = np.mean((np.asarray(clip.get_frame(2)[0], float) - result.get_frame(2)[0]) ** 2)
    assert both["fast radius=2"] == pytest.approx(10 * np.log10(255**2 / error), abs=0.01)
    assert both["fast radius=2"] != both["fast"]
    assert scores("--preset fast --radius 2") == {"fast": both["fast radius=2"]}


def test_a_whole_job_is_shown_before_and_after(vsupscale):
    moving = "testsrc2=64x48:r=50:d=0.6,scroll=h=0.03,interlace,pad=80:48:8"
    ffmpeg(f"-f lavfi -i {moving} -pix_fmt yuv444p -c:v ffv1 in.mkv")
    job = "--deinterlace double --crop auto --dar 2.5 --height 240 --preset fast --radius 0"
    printed = vsupscale(f"compare in.mkv out.png {job} --frame 7 --crop 0,0,64,48").err
    assert "Before; Lanczos; znedi3; Upscale fast\n" in printed
    assert printed.count("black bars are cut") == 1
    vsupscale(f"convert in.mkv out.mkv {job} -- -c:v ffv1")
    shown = sheet()
    before, after = shown[30:270, 8:488], shown[300:540, -488:-8]
    made, stored = (vs.core.bs.VideoSource(name, cachemode=0) for name in ("out.mkv", "in.mkv"))
    woven = stored[3].std.SetFieldBased(0).std.Crop(8, 8).resize.Lanczos(480, 240)
    for tile, clip in ((after, made[7]), (before, woven)):
        rgb = frame_to_array(clip.resize.Point(format=vs.RGB24, matrix_in=6).get_frame(0))
        assert np.array_equal(tile, Image.fromarray(rgb).convert("L"))


@pytest.mark.parametrize("factor", [2, 3, 4])
def test_znedi3_is_not_shifted(vsupscale, factor):
    y, x = np.mgrid[-48:48, -48:48]
    Image.fromarray((20 + 200 * np.exp(-(x**2 + y**2) / 300)).astype(np.uint8)).save("in.png")
    printed = vsupscale(f"compare in.png out.png --round-trip --factor {factor} --preset fast").out
    assert float(re.search(r"znedi3, ([\d.]+)", printed)[1]) > 50  # half a sample off gives 45


def test_methods_and_the_frame_can_be_chosen(vsupscale):
    make("in.mkv", f"-vf geq=lum=16+40*N:cb=128:cr=128 {LOSSLESS}", "32x24")
    methods = " ".join(f"--method {method}" for method in FILTER_NAMES)
    printed = vsupscale(f"compare in.mkv out.png --frame 3 {methods}").err
    assert printed.endswith("; ".join(FILTER_NAMES.values()) + "\n")
    assert sheet()[100, 100] == round(120 * 255 / 219)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("out.png --frame 1", "--frame must be from 0 to 0"),
        ("out.png --crop 100,0,50,50", "inside the 128x96 picture"),
        ("out.jpg", "must end in .png"),
        ("in.png --overwrite", "is the input"),
    ],
)
def test_bad_input(vsupscale, photo, line, message):
    assert message in vsupscale(f"compare in.png {line}", 1).err
    assert [path.name for path in Path().iterdir()] == ["in.png"]
