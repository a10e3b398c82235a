"""Nothing is lost, and nothing is left behind."""

import os
import pty
import resource
import signal
import subprocess
import termios
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from tests.cli.media import COMMAND, LOSSLESS, ffmpeg, make, read, run_printed
from vsupscale._cli.system import progress
from vsupscale._cli.system.output_file import whole_file
from vsupscale._cli.system.report import Failure

SLOW_ENCODER = ["--", "-vf", "realtime"]


def make_long():
    ffmpeg(f"-f lavfi -i testsrc=s=64x48:d=40 -pix_fmt yuv420p {LOSSLESS} in.mkv")


def files():
    return sorted(path.name for path in Path().iterdir())


def start(*options):
    """Starts a conversion, and returns it and its FFmpeg once that is writing."""
    command = [*COMMAND, "convert", "in.mkv", "out.mkv", "--preset", "fast", *options]
    process = psutil.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not [*Path().glob(".vsupscale-*/output.mkv")]:
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.02)
    return process, process.children()[0]


def test_it_overwrites_only_when_told_to(vsupscale):
    make("in.mkv")
    Path("out.mkv").write_text("precious")
    assert "--overwrite" in vsupscale("convert in.mkv out.mkv", 1).err
    vsupscale("convert in.mkv out.mkv --overwrite -- -no-such-option 1", 1)
    assert Path("out.mkv").read_text() == "precious"
    vsupscale("convert in.mkv out.mkv --overwrite")
    assert read("out.mkv").size == (128, 96)
    assert files() == ["in.mkv", "out.mkv"]
    assert Path("out.mkv").stat().st_mode == Path("in.mkv").stat().st_mode


@pytest.mark.parametrize("output", ["in.mkv", "soft.mkv", "hard.mkv"])
def test_it_never_overwrites_its_input(vsupscale, output):
    before = make("in.mkv").read_bytes()
    Path("soft.mkv").symlink_to("in.mkv")
    Path("hard.mkv").hardlink_to("in.mkv")
    assert "is the input" in vsupscale(f"convert in.mkv {output} --overwrite", 1).err
    assert Path(output).read_bytes() == before


def test_a_file_that_appears_meanwhile_is_kept_and_so_is_the_result():
    with pytest.raises(Failure, match="appeared"), whole_file(Path("out.mkv"), False) as draft:
        draft.write_text("ours")
        Path("out.mkv").write_text("theirs")
    assert [Path(name).read_text() for name in files()] == ["ours", "theirs"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_leaves_nothing(number):
    make_long()
    process, encoder = start(*SLOW_ENCODER)
    assert not Path("out.mkv").exists()
    process.send_signal(number)
    assert process.communicate(timeout=60)[1].splitlines()[-1] == "vsupscale: interrupted"
    assert process.returncode == -number
    assert not encoder.is_running()
    assert files() == ["in.mkv"]


def test_an_encoder_that_dies_leaves_nothing():
    make_long()
    process, encoder = start(*SLOW_ENCODER)
    encoder.kill()
    assert process.communicate()[1].endswith("vsupscale: error: FFmpeg was killed: Killed\n")
    assert (process.returncode, files()) == (1, ["in.mkv"])


@pytest.mark.parametrize("output", ["out.mkv", "out.mp4"])
def test_a_disk_with_no_room_leaves_nothing(output):
    make("in.mkv", frames=50)
    done = subprocess.run(
        [*COMMAND, "convert", "in.mkv", output],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000)),
    )
    assert done.stderr == "vsupscale: error: FFmpeg could not write the output: File too large\n"
    assert (done.returncode, files()) == (1, ["in.mkv"])


def test_memory_stays_level_behind_a_stalled_encoder():
    make_long()
    process, encoder = start("--factor", "12", "--", "-preset", "ultrafast")  # 660 MB in all
    try:
        encoder.suspend()
        before = process.memory_info().rss
        while process.cpu_percent(0.3) > 0:
            pass
        assert process.memory_info().rss - before < 50e6
    finally:
        process.terminate()
        process.communicate()


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("in.mkv", "-c:v ffv1"),
        ("in.mp4", "-movflags +faststart"),
        ("in.mp4", ""),
        ("in.avi", "-c:v ffv1"),
        ("in.flv", "-g 1"),
        ("in.y4m", ""),
        ("in.mkv", "-c:v ffv1 -live 1"),
        *((f"in.{name}", "-g 1 -q:v 1") for name in ("wmv", "rm", "ogv", "mxf", "ivf", "swf")),
    ],
)
def test_a_truncated_input_is_refused(vsupscale, name, options):
    data = make(name, options, frames=100).read_bytes()
    vsupscale(f"convert {name} whole.y4m --factor 1")
    Path(name).write_bytes(data[: len(data) * 3 // 4 + 1])
    (message,) = vsupscale(f"convert {name} out.mkv", 1).err.splitlines()
    assert "truncated" in message or "cut off" in message
    assert files() == [name, "whole.y4m"]


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("none.mkv out.mkv", 1, "none.mkv: No such file"),
        ("text.mkv out.mkv", 1, "cannot read text.mkv"),
        (". out.mkv", 1, "not a regular file"),
        ("in.mkv out.mkv -crf 20", 2, "-crf 20; FFmpeg's output options go after --"),
        ("in.mkv none/out.mkv", 1, "there is no folder"),
        ("in.mkv out", 1, "needs an extension"),
        ("in.mkv out.xyz", 1, "FFmpeg failed"),
        ("in.mkv out.m3u8", 1, "no file, or several"),
        ("in.mkv out.mkv -- -c:v none", 1, "has no encoder none"),
        ("in.mkv out.mkv -- -c copy", 1, "must be encoded"),
        ("in.mkv out.mkv -- -preset none", 1, "invalid preset 'none'"),
        ("in.mkv out.mkv --width 101", 1, "--width must be a multiple of 2"),
        ("in.mkv out.mkv --crop 0,0,65,48", 1, "inside the 64x48 picture"),
        ("in.mkv out.mkv --preset quick", 1, "Upscale: preset"),
        ("in.mkv out.mkv --strength nan", 1, "Upscale: strength"),
        ("in.mkv out.mkv --factor 1000", 1, "Upscale: "),
        ("in.mkv out.mkv --device cuda:99", 1, "CUDA"),
        ("in.mkv out.mkv --factor 2 --width 100", 2, "--factor cannot go with"),
        ("in.mkv out.mkv --factor nan", 2, "must be a number above 0"),
        ("in.mkv out.mkv --sar 1:0", 2, "must be a ratio"),
        ("in.mkv out.mkv --crop 1,2,3", 2, "must be X,Y,W,H"),
        ("in.mkv out.mkv --method none", 2, "must be one of upscale"),
    ],
)
def test_bad_input_gets_one_clear_message(vsupscale, line, status, message):
    make("in.mkv")
    Path("text.mkv").write_text("not a video")
    printed = vsupscale(f"convert {line}", status).err
    assert message in printed
    assert printed.count("error: ") == 1
    assert files() == ["in.mkv", "text.mkv"]


def test_a_script_is_not_called_a_damaged_video(vsupscale):
    Path("in.vpy").write_text("import vapoursynth")
    assert "puts out no video" in vsupscale("convert in.vpy out.mkv", 1).err


@pytest.mark.parametrize("extension", ["mkv", "png"])
@pytest.mark.parametrize(
    "stem", ["-a b", '--it\'s "é" $HOME `x` \\', "file:c 100% %03d", "coding: x\nraise\r", "\udce9"]
)
def test_awkward_file_names(vsupscale, tmp_path, monkeypatch, stem, extension):
    folder = tmp_path / "50%d: it's"
    folder.mkdir()
    source, output = f"{stem}.{extension}", f"{stem}2.{extension}"
    make(f"plain.{extension}", "", frames=1).rename(folder / source)
    monkeypatch.chdir(folder)
    vsupscale(["convert", source, output])
    run_printed(vsupscale(["script", source]).out)
    assert read(output).size == read(f"{stem}-upscaled.{extension}").size == (128, 96)
    assert len(files()) == 4


def test_progress_is_plain_lines_without_a_terminal(vsupscale, monkeypatch):
    make("in.mkv")
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0)
    printed = vsupscale("convert in.mkv out.mkv").err
    assert "\r" not in printed
    assert printed.splitlines()[2].startswith("vsupscale: 3/5 frames, ")
    assert printed.splitlines()[4].endswith(" fps, 0:00:00 left")


def test_progress_is_a_bar_on_a_terminal():
    make("in.mkv", size="320x240", frames=25)
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    process = subprocess.Popen(
        [*COMMAND, "convert", "in.mkv", "out.mkv", *SLOW_ENCODER], stderr=theirs
    )
    os.close(theirs)
    printed = b""
    with suppress(OSError):
        while chunk := os.read(ours, 4096):
            printed += chunk
    os.close(ours)
    assert process.wait() == 0
    assert any(b"% |" in part and b"/25 frames, " in part for part in printed.split(b"\r"))
