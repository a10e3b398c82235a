"""Numba's real compiler, cache, allocator and launches, on a stand-in that runs no kernel."""

import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pytest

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
    return script(width=320, height=180, length=length)


@dataclass
class Card:
    folder: Path
    scratch: Path

    def start(self, command, stdout=subprocess.PIPE, **settings):
        self.journal_file = self.scratch / "journal"
        self.journal_file.write_text("")
        env = stand_in_driver.environment(self.folder, journal=self.journal_file, **settings)
        return subprocess.Popen(command, env=env, stdout=stdout, stderr=subprocess.PIPE, text=True)

    def finish(self, process):
        _, self.said = process.communicate(timeout=300)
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


@pytest.fixture(scope="module")
def cold_start(tmp_path_factory):
    card = Card(tmp_path_factory.mktemp("driver"), tmp_path_factory.mktemp("cold"))
    assert card.vspipe(small_script(12)) == 0, card.said
    return card


@pytest.fixture
def card(cold_start, tmp_path):
    return Card(cold_start.folder, tmp_path)


def test_a_cold_start_says_that_it_compiles_and_nothing_else(cold_start):
    notice, summary = cold_start.said.splitlines()
    assert "Compiling the CUDA kernels" in notice
    assert summary.startswith("Output 12 frames")
    assert max(cold_start.journal["launch"]) > 0


def test_a_warm_start_is_quiet_and_uploads_each_source_plane_once(card):
    assert card.vspipe(small_script(30)) == 0
    assert card.said.startswith("Output 30 frames")
    uploads = card.journal["upload"]
    assert (uploads.count(4 * 320 * 180), uploads.count(4 * 160 * 90)) == (30, 60)
    assert len(card.journal["download"]) == 90


@pytest.mark.parametrize(
    "arguments", [{"preset": "best", "radius": 3}, {"method": "self_examples"}], ids=str
)
def test_frames_wait_for_the_one_lane_that_fits_in_a_gigabyte(card, arguments):
    assert card.vspipe(script(arguments), megabytes=1000) == 0, card.said
    assert "Output 6 frames" in card.said


def test_clips_share_a_small_card(card):
    both = (
        script() + "(clip + vsupscale.upscale(source, device='cuda', preset='best')).set_output()"
    )
    assert card.vspipe(both, megabytes=560) == 0, card.said
    assert card.journal["full"]
    assert card.said.startswith("Output 12 frames")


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
    for _ in range(2):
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
