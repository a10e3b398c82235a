"""Runs the example scripts through vspipe, as their users do."""

import subprocess
from pathlib import Path

import imageio_ffmpeg
import numpy as np
import pytest
import vapoursynth as vs

from tools.benchmark import footage
from tools.benchmark.contenders import znedi3
from tools.benchmark.quality.scores import psnr
from tools.clips import planes_of

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(scope="module")
def original():
    return footage.decoded(footage.footage_file("bikes"))[100]


@pytest.fixture(scope="module")
def halved(original, tmp_path_factory):
    """A lossless file of the original at half its size."""
    path = tmp_path_factory.mktemp("examples") / "half size.mkv"
    small = original.resize.Bicubic(original.width // 2, original.height // 2)
    raw = f"-f rawvideo -pix_fmt yuv420p -s {small.width}x{small.height} -i - -c:v ffv1".split()
    samples = b"".join(plane.tobytes() for plane in planes_of(small))
    subprocess.run([imageio_ffmpeg.get_ffmpeg_exe(), *raw, path], input=samples, check=True)
    return path


def output_of(script, source):
    """The raw samples that the script writes."""
    command = ["vspipe", "--arg", f"source={source}", EXAMPLES / script, "-"]
    return np.frombuffer(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout, "u1")


def samples_of(clip):
    return np.concatenate([plane.ravel() for plane in planes_of(clip)])


def test_induce_improves_on_znedi3(original, halved):
    small = vs.core.bs.VideoSource(str(halved), cachemode=0)
    truth = samples_of(original)
    plain = samples_of(znedi3(small, original.width, original.height))
    assert psnr(output_of("induce_znedi3.vpy", halved), truth) > psnr(plain, truth) + 0.2
