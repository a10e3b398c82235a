"""Numba's real compiler, cache, allocator and launches, on the stand-in driver.

Only the first test runs the kernels. The others are about the host's side, at full size.
"""

import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pytest

from tests.cuda.on_device import run_tests
from tools import stand_in_driver

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the stand-in is for Linux")

SCRIPT = """
import vapoursynth as vs, vsupscale
vs.core.num_threads = 6
source = vs.core.std.BlankClip(width={width}, height={height}, format=vs.YUV420P8, length={length})
clip = vsupscale.upscale(source, device="cuda", **{arguments})
clip.set_output()
"""
BEST = {"preset": "best", "radius": 2}


def script(arguments=BEST, width=1920, height=1080, length=6):
    return SCRIPT.format(**locals())


def small_script(length):
    return script({}, width=320, height=180, length=length)


@dataclass
class Card:
    scratch: Path
    folder: Path = stand_in_driver.KEPT

    def start(self, command, stdout=subprocess.PIPE, **settings):
        self.journal_file = self.scratch / "journal"
        self.journal_file.write_text("")
        env = stand_in_driver.environment(self.folder, journal=self.journal_file, **settings)
        return subprocess.Popen(command, env=env, stdout=stdout, stderr=subprocess.PIPE, text=True)

    def finish(self, process):
        _, self.said = process.communicate(timeout=900)
        self.journal = stand_in_driver.read_journal(self.journal_file)
        return process.returncode

    def vspipe_command(self, text):
        (self.scratch / "job.vpy").write_text(text)
        return ["vspipe", self.scratch / "job.vpy", "-"]

    def vspipe(self, text, **settings):
        return self.finish(self.start(self.vspipe_command(text), subprocess.DEVNULL, **settings))

    def python(self, text, **settings):
        return self.finish(self.start([sys.executable, "-c", text], **settings))

    def wait_for(self, event, process):
        while event not in self.journal_file.read_text():
            assert process.poll() is None
            time.sleep(0.02)


@pytest.fixture
def card(tmp_path):
    return Card(tmp_path)


def test_the_compiled_kernels(tmp_path):
    (tmp_path / "journal").touch()
    environment = stand_in_driver.environment(journal=tmp_path / "journal")
    run_tests(environment, "parity.py", "compiled.py", "frames.py", "machine.py")


def test_only_a_cold_start_says_that_it_compiles(tmp_path):
    card, text = Card(tmp_path, tmp_path), script({"preset": "fast", "antiring": 0}, 16, 16)
    text = text.replace("YUV420P8", "GRAY8")
    assert card.vspipe(text) == 0, card.said
    notice, summary = card.said.splitlines()
    assert "Compiling the CUDA kernels" in notice
    assert summary.startswith("Output 6 frames")
    assert card.vspipe(text) == 0
    assert card.said.startswith("Output 6 frames")


def test_a_frame_is_uploaded_once_as_it_is_and_takes_few_launches(card):
    assert card.vspipe(script(length=12)) == 0, card.said
    luma, uploads = 1920 * 1080, card.journal["upload"]
    assert (uploads.count(luma), uploads.count(luma // 2)) == (12, 12)
    assert sorted(card.journal["download"]) == [2 * luma] * 12 + [4 * luma] * 12
    assert len(card.journal["launch"]) <= 1 + 60 * 12  # one tries the GPU


def test_the_heaviest_clips_take_turns_in_a_gigabyte(card):
    other = "vsupscale.upscale(source, device='cuda', method='self_examples')"
    both = script({"preset": "best", "radius": 3}) + f"(clip + {other}).set_output()"
    assert card.vspipe(both, megabytes=1000) == 0, card.said
    assert card.journal["full"]
    assert "Output 12 frames" in card.said


def test_a_card_too_small_for_one_frame_says_so(card):
    assert card.vspipe(script(), megabytes=100) == 1
    assert "Upscale: CUDA failed: the GPU has too little free memory for one frame" in card.said


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"capability": 61}, "its compute capability is 6.1, below 7.5"),
        ({"version": 12040}, "its driver is for CUDA 12.4, below 13.0"),
        ({"megabytes": 0}, "its memory is full"),
    ],
)
def test_a_card_that_fails_gives_its_own_cause(card, settings, cause):
    assert card.python(script(), **settings) == 1
    assert f"CUDA device 0 cannot run a kernel ({cause})" in card.said.splitlines()[-1]


def test_the_tallest_picture_is_launched_within_the_limits(card):
    assert card.vspipe(script({**BEST, "factor": 4}, 2, 8192, 2)) == 0, card.said


IN_FLIGHT = "frames = [clip.get_frame_async(n) for n in range(60)]; frames[3].result()\n"
FREED_CORE = """
import gc, vapoursynth as vs
class Policy(vs.EnvironmentPolicy):
    def on_policy_registered(self, api):
        self.api, self.current = api, api.create_environment()
    def get_current_environment(self):
        return self.current
    def set_environment(self, environment):
        before, self.current = self.current, environment
        return before
vs.register_policy(policy := Policy())
{}
del clip, source, frames
policy.api.destroy_environment(policy.current)
gc.collect()
"""


@pytest.mark.parametrize("wrapper", ["{}", FREED_CORE], ids=["exit", "freed core"])
def test_python_ends_cleanly_with_frames_in_flight(card, wrapper):
    assert card.python(wrapper.format(small_script(60) + IN_FLIGHT)) == 0, card.said
    assert "Traceback" not in card.said


def test_ctrl_c_ends_python_as_it_does_any_script(card):
    # A shell's background job, as the tests may be, inherits an ignored SIGINT.
    heed = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    text = heed + small_script(9999) + "for _ in clip.frames(): 0"
    process = card.start([sys.executable, "-c", text])
    card.wait_for("download", process)
    process.send_signal(signal.SIGINT)
    assert card.finish(process) == -signal.SIGINT
    assert card.said.splitlines()[-1] == "KeyboardInterrupt"


def test_vspipe_ends_when_its_reader_does(card):
    process = card.start(card.vspipe_command(small_script(9999)))
    card.wait_for("download", process)
    process.stdout.close()
    assert process.wait(60) in (1, -signal.SIGPIPE, 256 - signal.SIGPIPE)  # the last, by a wrapper
    assert "Traceback" not in process.stderr.read()
