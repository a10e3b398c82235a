"""The Windows wheel, installed into a Windows Python under wine."""

import re
import subprocess
import sys

import numpy as np
import pytest
import vapoursynth as vs
from PIL import Image

from tests.cli.media import make, read
from tests.platforms.cases import assert_case_matches, assert_within_one_level, cases, samples_of
from tests.platforms.wine import Windows, windows_path
from tools.plugin_build.targets import WHEEL_TARGETS, chosen_variants
from tools.variants import runnable_variants

BUILT = [variant.name for variant in chosen_variants(WHEEL_TARGETS["windows-x86_64"])]
VARIANTS = [name for name in runnable_variants() if name in BUILT]
RENDER = """
import sys, numpy
from tests.platforms.cases import render_all
from tools.variants import in_variant
numpy.savez(sys.argv[2], **in_variant(sys.argv[1], render_all))
"""


@pytest.fixture(scope="module")
def user(wheel_for, tmp_path_factory):
    windows = Windows(tmp_path_factory.mktemp("windows"))
    try:
        windows.start()
        windows.pip_install(wheel_for("windows-x86_64"))
        yield windows
    finally:
        windows.stop()


@pytest.fixture(scope="module")
def tester(user):
    user.install_test_tools()
    return user


def run_tests(tester, *arguments):
    report = tester.run_in_checkout("-m", "pytest", "-q", "-rs", "-pno:cacheprovider", *arguments)
    print(report)
    assert re.search(r"\d+ passed", report)


def samples_in(video):
    return np.array([frame.to_ndarray() for frame in read(video).frames])


def test_the_plugin_loads_by_itself_in_its_best_variant(user):
    question = "from vapoursynth import core; print(core.vsupscale.Version()['variant'])"
    assert user.run("python", "-c", question).strip() in BUILT[len(VARIANTS) - 1 :]


def test_a_script_runs_through_vspipe_into_ffmpeg(user, tmp_path):
    source = make(tmp_path / "in.mkv", "-c:v ffv1")
    (tmp_path / "upscale.vpy").write_text(
        "from vapoursynth import core\n"
        "core.vsupscale.Upscale(core.bs.VideoSource('in.mkv'), radius=2).set_output()"
    )
    (ffmpeg,) = user.packages.glob("imageio_ffmpeg/binaries/*.exe")
    sink = [windows_path(ffmpeg), "-v", "error", "-i", "-", "-c:v", "ffv1", "out.mkv"]
    user.run("cmd", "/c", "vspipe", "-c", "y4m", "upscale.vpy", "-", "|", *sink, cwd=tmp_path)
    here = vs.core.vsupscale.Upscale(vs.core.bs.VideoSource(source, cachemode=0), radius=2)
    assert_within_one_level(samples_in(tmp_path / "out.mkv").ravel(), samples_of(here))


def convert_on_both(user, folder, source, *options):
    theirs, ours = folder / f"出力{source.suffix}", folder / f"linux{source.suffix}"
    user.run("vsupscale", "convert", source.name, theirs.name, *options, cwd=folder)
    command = [sys.executable, "-m", "vsupscale", "convert", source, ours, *options]
    subprocess.run(command, check=True)
    return theirs, ours


def test_convert_enlarges_a_video(user, tmp_path):
    source = make(tmp_path / "видео 日本語.mkv", "-c:v ffv1")
    theirs, ours = map(samples_in, convert_on_both(user, tmp_path, source, "--", "-c:v", "ffv1"))
    assert theirs.shape == (5, 96 * 3 // 2, 128)
    assert_within_one_level(theirs, ours)


def test_convert_enlarges_a_picture(user, tmp_path):
    source = make(tmp_path / "εικόνα 日本語.png", "", frames=1, pix_fmt="rgb24")
    theirs, ours = (np.asarray(Image.open(p)) for p in convert_on_both(user, tmp_path, source))
    assert theirs.shape == (96, 128, 3)
    assert_within_one_level(theirs, ours)


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_frames_are_those_of_linux(tester, variant, linux_frames, tmp_path):
    tester.run_in_checkout("-c", RENDER, variant, windows_path(tmp_path / "frames.npz"))
    with np.load(tmp_path / "frames.npz") as frames:
        for case in cases():
            assert_case_matches(case, frames[str(case)], linux_frames[str(case)])


def test_the_commands_are_at_home(tester):
    run_tests(tester, "tests/platforms/on_windows.py")


def test_deinterlace_and_denoise_pass_their_tests(tester):
    files = "tests/methods/test_deinterlace.py", "tests/methods/test_denoise.py"
    run_tests(tester, *files, "-k", "not no_combing and not znedi3")  # those need that peer


def test_slowly_the_plugins_tests_pass(tester):
    run_tests(tester, "tests/plugin")
