"""Runs the example scripts through vspipe, as their users do."""

import ast
import json
import re
import subprocess
from pathlib import Path

import imageio_ffmpeg
import numpy as np
import pytest
import vapoursynth as vs

from tools.benchmark import footage
from tools.benchmark.contenders import znedi3
from tools.benchmark.quality.scores import psnr
from tools.clips import clip_from_planes, planes_of
from tools.pictures import rendered

EXAMPLES = Path(__file__).parents[2] / "examples"


def samples_of(clip):
    planes = (plane for n in range(clip.num_frames) for plane in planes_of(clip, n))
    return np.concatenate([plane.ravel() for plane in planes])


def encoded(clip, path, options="-c:v ffv1"):
    raw = f"-v error -f rawvideo -pix_fmt yuv420p -s {clip.width}x{clip.height} -i - {options}"
    command = [imageio_ffmpeg.get_ffmpeg_exe(), *raw.split(), path]
    subprocess.run(command, input=samples_of(clip).tobytes(), check=True)
    return path


def output_of(script, source, *options, dtype="u1"):
    """The raw samples that the script writes."""
    command = ["vspipe", "--arg", f"source={source}", *options, EXAMPLES / script, "-"]
    return np.frombuffer(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout, dtype)


def test_induce_improves_on_znedi3(tmp_path):
    original = footage.original("bikes", (0,))
    small = original.resize.Bicubic(original.width // 2, original.height // 2)
    result = output_of("induce_znedi3.vpy", encoded(small, tmp_path / "half size.mkv"))
    truth = samples_of(original)
    plain = samples_of(znedi3(small, original.width, original.height))
    assert psnr(result, truth) > psnr(plain, truth) + 0.2


@pytest.mark.parametrize("height", [480, 576], ids=["NTSC", "PAL"])
def test_a_dvd_gets_its_shape_and_colours_back(height, tmp_path):
    original = footage.original("bigbuckbunny", (0,))
    squeezed = original.resize.Bicubic(704, height, matrix_in_s="709", matrix_s="170m")
    options = "-c:v mpeg2video -q:v 2 -aspect 16:9 -flags +ildct"
    dvd = encoded(squeezed.std.AddBorders(8, 8), tmp_path / "dvd.vob", options)
    report = tmp_path / "properties.json"
    result = output_of("dvd_to_1080p.vpy", dvd, "--json", report, dtype="u2") / 4

    wanted = {"_SARNum": 1, "_SARDen": 1, "_Matrix": 1, "_FieldBased": 0}
    assert wanted.items() <= json.loads(report.read_text())[0].items()
    truth = samples_of(original.resize.Spline36(1920, 1080))
    plain = footage.decoded(dvd).std.SetFieldBased(0).std.Crop(8, 8)
    plain = samples_of(plain.resize.Spline36(1920, 1080, matrix_in_s="170m", matrix_s="709"))
    luma, chroma = slice(1920 * 1080), slice(1920 * 1080, None)
    assert psnr(result[luma], truth[luma]) > psnr(plain[luma], truth[luma])
    assert psnr(result[chroma], truth[chroma]) > psnr(plain[chroma], truth[chroma]) - 0.2


def test_a_descaled_drawing_comes_nearer_to_the_original_than_its_master(tmp_path):
    drawing = clip_from_planes(list(rendered.cel(100).transpose(2, 0, 1)), vs.RGB24)
    original = drawing.resize.Bicubic(format=vs.YUV420P8, matrix_s="709")
    width, height = original.width, original.height
    native = original.resize.Bicubic(width * 2 // 3, height * 2 // 3)
    master = native.resize.Bicubic(width, height)
    source = encoded(master, tmp_path / "master.mkv")
    result = output_of("descale.vpy", source, "--arg", f"native_height={native.height}")

    truth, before = samples_of(original), samples_of(master)
    luma, chroma = slice(width * height), slice(width * height, None)
    assert psnr(result[luma], truth[luma]) > psnr(before[luma], truth[luma]) + 2
    assert np.array_equal(result[chroma], before[chroma])


def test_the_pieces_of_a_long_job_equal_the_whole(tmp_path):
    small = footage.original("bikes", range(12)).resize.Bicubic(160, 68)
    source = encoded(small, tmp_path / "long.mkv", "-c:v libx264 -g 5")
    whole = output_of("long_job.vpy", source)
    cuts = ["--start 0 --end 2", "--start 3 --end 3", "--start 4 --requests 1"]
    pieces = [output_of("long_job.vpy", source, *cut.split()) for cut in cuts]
    assert len(np.unique(whole.reshape(12, 320 * 136 * 3 // 2), axis=0)) == 12
    assert np.array_equal(np.concatenate(pieces), whole)


@pytest.mark.parametrize(
    ("script", "source", "size", "result"),
    [
        ("dvd_to_1080p.vpy", "dvd.mkv", (720, 480), ("output.mkv", 1920, 1080)),
        ("descale.vpy", "input.mkv", (120, 1080), ("out.y4m", 120, 1080)),
        ("induce_znedi3.vpy", "input.mkv", (64, 48), ("output.y4m", 128, 96)),
        ("long_job.vpy", "input.mkv", (64, 48), ("whole.mkv", 128, 96)),
    ],
)
def test_the_commands_that_head_a_script_work(script, source, size, result, tmp_path):
    encoded(footage.original("bikes").resize.Bicubic(*size), tmp_path / source)
    (tmp_path / "examples").symlink_to(EXAMPLES)
    heading = ast.get_docstring(ast.parse((EXAMPLES / script).read_text()), clean=False)
    commands = [line for line in heading.splitlines() if line.startswith("    ")]
    shell = "\n".join(['ffmpeg() { "$0" -v error "$@"; }', *commands])
    shell = shell.replace("49999", "0").replace("50000", "1")
    command = ["bash", "-eo", "pipefail", "-c", shell, imageio_ffmpeg.get_ffmpeg_exe()]
    subprocess.run(command, cwd=tmp_path, stdin=subprocess.DEVNULL, check=True)
    made = footage.decoded(tmp_path / result[0])
    assert (made.width, made.height, made.num_frames) == (*result[1:], 2)


def test_real_footage_gains_from_its_neighbours_on_the_way_into_ffmpeg(tmp_path):
    original = footage.original("bigbuckbunny", range(5)).resize.Bicubic(320, 180)
    small = original.resize.Bicubic(160, 90)
    source = encoded(small, tmp_path / "small.mkv")
    command = ["vspipe", "--arg", f"source={source}", "-c", "y4m", EXAMPLES / "long_job.vpy", "-"]
    writing = [imageio_ffmpeg.get_ffmpeg_exe(), "-v", "error", "-i", "-", "-c:v", "ffv1", "out.mkv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as vspipe:
        subprocess.run(writing, stdin=vspipe.stdout, cwd=tmp_path, check=True)
    result, truth = samples_of(footage.decoded(tmp_path / "out.mkv")), samples_of(original)
    assert psnr(result, truth) > psnr(samples_of(small.vsupscale.Upscale()), truth) + 0.1


def test_the_readmes_script_runs_as_printed(tmp_path):
    readme = (EXAMPLES.parent / "README.md").read_text("utf-8")
    (tmp_path / "restore.vpy").write_text(re.search(r"```python\n(.*?)```", readme, re.DOTALL)[1])
    small = footage.original("bikes", (0,)).resize.Bicubic(360, 240)
    encoded(small, tmp_path / "tape.mkv", "-vf setfield=bff -c:v ffv1")
    subprocess.run(re.search(r"`(vspipe .*?)`", readme)[1].split(), cwd=tmp_path, check=True)
    made = footage.decoded(tmp_path / "out.y4m")
    assert (made.width, made.height, made.num_frames) == (1440, 1080, 2)
