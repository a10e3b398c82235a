"""Errors that only Windows gives, played here, since wine gives some of them the POSIX way."""

import errno
import subprocess
import sys
from pathlib import Path

import pytest

from vsupscale._cli.ffmpeg.process import run_ffmpeg
from vsupscale._cli.system.output_file import whole_file
from vsupscale._cli.system.report import Failure

STOPS_READING = [sys.executable, "-S", "-c", "import sys; sys.exit('no such option')"]


def fail_with(number):
    def fail(*arguments):
        raise OSError(number, "refused")

    return fail


def test_a_closed_pipe_does_not_hide_ffmpegs_own_error(monkeypatch):
    class Process(subprocess.Popen):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            self.stdin.write = fail_with(errno.EINVAL)

    monkeypatch.setattr(subprocess, "Popen", Process)
    with pytest.raises(Failure, match="FFmpeg failed: no such option"):
        run_ffmpeg(STOPS_READING, [b"frame"])


def test_the_same_error_from_the_source_is_not_taken_for_a_closed_pipe():
    with pytest.raises(OSError, match="refused"):
        run_ffmpeg(STOPS_READING, map(fail_with(errno.EINVAL), [1]))


@pytest.mark.parametrize("refused", [["replace"], ["replace", "rename", "hardlink_to"]])
def test_a_result_that_cannot_take_its_name_is_kept(monkeypatch, refused):
    Path("out.mkv").write_text("theirs")
    for method in refused:
        monkeypatch.setattr(Path, method, fail_with(errno.EACCES))
    with pytest.raises(Failure) as failure, whole_file(Path("out.mkv"), True) as draft:
        draft.write_text("ours")
    assert Path(str(failure.value).partition("the result is ")[2]).read_text() == "ours"
    assert Path("out.mkv").read_text() == "theirs"
