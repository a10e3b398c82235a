"""--deinterlacer, --denoise and --preset make the calls that a script would."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import vapoursynth as vs
from PIL import Image

from tests.cli.long_jobs import contents, make_film
from tests.cli.media import ffmpeg, read, run_printed
from vsupscale._arrays import frame_to_array

core = vs.core
NOISE = "noise=alls=25:allf=t"
EXACT = "--preset fast -- -c:v ffv1"


def opened(name="in.mkv"):
    return core.bs.VideoSource(name, cachemode=0)


def assert_holds(name, clip):
    for written, frame in zip(opened(name).frames(), clip.frames(), strict=True):
        for plane in range(frame.format.num_planes):
            assert np.array_equal(written[plane], frame[plane])


def enlarged(clip):
    return core.vsupscale.Upscale(clip, preset="fast")


def test_a_whole_restoration_in_its_order(vsupscale):
    make_film(f"interlace,{NOISE}", seconds=0.5)
    options = f"--deinterlace double --crop 4,2,40,28 --denoise 0.5,1 {EXACT}"
    vsupscale(f"convert in.mkv out.mkv {options}")
    run_printed(vsupscale(f"script in.mkv {options}").out)
    clip = core.vsupscale.Deinterlace(opened(), tff=True, preset="fast").std.Crop(4, 4, 2, 2)
    clip = enlarged(core.vsupscale.Denoise(clip, strength=[0.5, 1], preset="fast"))
    assert_holds("out.mkv", clip)
    assert_holds("in-upscaled.mkv", clip)


def test_bwdif_can_be_chosen(vsupscale):
    make_film("interlace", seconds=0.5)
    vsupscale(f"convert in.mkv out.mkv --deinterlace single --deinterlacer bwdif {EXACT}")
    assert_holds("out.mkv", enlarged(core.bwdif.Bwdif(opened(), field=1)))


@pytest.mark.parametrize(
    ("option", "call"), [("", "vsupscale.Deinterlace"), ("--deinterlacer bwdif", "bwdif.Bwdif")]
)
def test_the_deinterlacer_mends_what_ivtc_cannot_match(vsupscale, option, call):
    make_film("telecine", seconds=1)
    script = vsupscale(f"script in.mkv --deinterlace ivtc {option}").out
    assert f"mended=core.{call}(clip, " in script
    assert ("bwdif" in script) == bool(option)


def test_the_preset_is_the_restorations_too(vsupscale):
    make_film(seconds=0.1)
    script = vsupscale("script in.mkv --method siss --denoise auto --preset best").out
    assert "Denoise(clip, preset='best')" in script
    assert "--preset goes only" in vsupscale("script in.mkv --method siss --preset best", 1).err


def test_only_deep_output_is_denoised_in_16_bits(vsupscale):
    ramp = "color=s=64x32:d=0.2,geq=lum=100+X/16+12*random(1):cb=128:cr=128"
    ffmpeg(f"-f lavfi -i {ramp} -c:v ffv1 in.mkv")
    assert "P16" not in vsupscale("script in.mkv --denoise auto").out
    vsupscale(f"convert in.mkv out.mkv --denoise auto --depth 16 --factor 1 {EXACT}")
    deep = opened().resize.Point(format=vs.YUV420P16)
    assert_holds("out.mkv", core.vsupscale.Denoise(deep, preset="fast"))
    assert np.mean(np.asarray(opened("out.mkv").get_frame(2)[0]) % 256 != 0) > 0.5


@pytest.fixture
def speckled():
    pixels = np.random.default_rng(1).normal(128, 10, (48, 48, 3)).astype(np.uint8)
    Image.fromarray(pixels).save("in.png")
    return pixels


def test_a_picture_is_denoised_by_itself(vsupscale, speckled):
    vsupscale("convert in.png out.png --denoise auto --preset fast")
    clip = enlarged(core.vsupscale.Denoise(opened("in.png"), radius=0, preset="fast"))
    assert np.array_equal(read("out.png").first.to_ndarray(), frame_to_array(clip.get_frame(0)))


def test_chroma_has_its_own_strength_in_rgb(vsupscale, speckled):
    vsupscale("convert in.png out.png --denoise 0,1 --factor 1 --preset fast")
    result, luma = read("out.png").first.to_ndarray().astype(float), [0.2126, 0.7152, 0.0722]
    assert np.abs((result - speckled) @ luma).max() <= 0.51
    assert np.std(result[..., 0] - result[..., 2]) < 7  # half of the source's


@pytest.mark.parametrize("name", ["out.png", "out.mkv"])
def test_transparency_is_kept(vsupscale, speckled, name):
    picture = Image.fromarray(speckled)
    picture.putalpha(100)
    picture.save("in.png")
    vsupscale(f"convert in.png {name} --denoise 0.5,1 --depth 16 --preset fast")
    assert set(read(name).first.to_ndarray(format="rgba")[..., 3].flat) == {100}


def test_compare_shows_the_noise_before(vsupscale, speckled):
    printed = vsupscale("compare in.png out.png --denoise auto --preset fast").err
    assert "Before; Lanczos; znedi3; Upscale fast\n" in printed
    sheet = read("out.png").first.to_ndarray()
    assert sheet[550:900, -400:-50].std() < sheet[50:400, 50:400].std() / 2


@pytest.mark.parametrize(
    ("coding", "options", "hints"),
    [
        ("-c:v ffv1", "", 0),
        ("-vf noise=c0s=8:c0f=t,setfield=tff -c:v ffv1", "--resume", 1),
        ("-vf noise=c0s=8:c0f=t -c:v ffv1", "--denoise 0", 0),
        ("-c:v mpeg4 -q:v 25", "", 1),
    ],
    ids=["clean", "grain", "given", "blocks"],
)
def test_a_noisy_source_gets_one_hint(vsupscale, footage, coding, options, hints):
    ffmpeg(f"-i {{}} {coding} -frames:v 5 in.mkv", footage)
    printed = vsupscale(f"convert in.mkv out.mkv --factor 1 {options} {EXACT}").err
    assert printed.count("add --denoise auto") == hints


def test_a_folder_of_noisy_pictures_gets_one_hint(vsupscale, footage):
    Path("in").mkdir()
    ffmpeg("-i {} -frames:v 1 in/a.png", footage)
    ffmpeg("-i {} -vf noise=c0s=16 -frames:v 2 in/b%d.png", footage)
    printed = vsupscale("convert in out --factor 1 --preset fast").err
    assert re.findall(r"(\w+).png: hint: .* add --denoise auto", printed) == ["b1"]


def test_a_job_keeps_its_filters(vsupscale, fill_the_disk):
    make_film(f"interlace,{NOISE}", seconds=1.5)
    line = f"convert in.mkv out.mkv --resume --deinterlace double --denoise auto {EXACT}"
    fill_the_disk(line, room=1)
    stored = json.loads(Path("out.mkv.pieces/job.json").read_text())["options"]
    assert (stored["deinterlacer"], stored["denoise"]) == ("vsupscale", [1])
    assert "--denoise" in vsupscale(line.replace("--denoise auto", ""), 1).err
    other = line.replace("--resume", "--resume --deinterlacer bwdif")
    assert "(--deinterlacer vsupscale)" in vsupscale(other, 1).err
    assert "going on from 13" in vsupscale(line.replace("auto", "1")).err
    vsupscale(line.replace("out.mkv --resume", "straight.mkv"))
    assert contents("out.mkv") == contents("straight.mkv")
