"""Tests of the commands that run in a Windows Python, whether under wine or not."""

import ctypes
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.cli.media import COMMAND, make, read
from tests.cli.test_shell import WORDS
from vsupscale._cli.system.shell import users_shell

INTERRUPTED = 0xC000013A
IS_WINE = hasattr(ctypes.windll.ntdll, "wine_get_version")
CONVERSION = ["convert", "in.mkv", "out.mkv", "--", "-vf", "realtime"]
# Wine's console has no Ctrl-Break, so there the command raises the signal on itself.
BREAKS_ITSELF = """
import glob, signal, threading, time
from vsupscale._cli import main

def press():
    while not glob.glob(".vsupscale-*/output.mkv"):
        time.sleep(0.05)
    signal.raise_signal(signal.SIGBREAK)

threading.Thread(target=press, daemon=True).start()
main()
"""


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def files():
    return sorted(path.name for path in Path().iterdir())


def vsupscale(*words):
    return subprocess.run([*COMMAND, *words], input="", capture_output=True, encoding="utf-8")


def press(key):
    """Runs in a console of its own, to all of which the key goes, as a typed one does."""
    kernel = ctypes.windll.kernel32
    kernel.SetConsoleCtrlHandler(None, False)  # in case Ctrl-C came to us switched off
    has_key = key == "CTRL_C_EVENT" or not IS_WINE
    command = [*(COMMAND if has_key else [sys.executable, "-c", BREAKS_ITSELF]), *CONVERSION]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    for number in (signal.SIGINT, signal.SIGBREAK):
        signal.signal(number, lambda *_: None)
    while has_key and not [*Path().glob(".vsupscale-*/output.mkv")]:
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.05)
    assert not has_key or kernel.GenerateConsoleCtrlEvent(getattr(signal, key), 0)
    print(process.communicate()[1].splitlines()[-1], process.returncode)


@pytest.mark.parametrize("key", ["CTRL_C_EVENT", "CTRL_BREAK_EVENT"])
def test_an_interruption_leaves_nothing(key):
    make("in.mkv", frames=300, rate=1)
    start = f"import sys; sys.path[:] = {sys.path}; from tests.platforms.on_windows import press"
    done = subprocess.run(
        [sys.executable, "-c", f"{start}; press('{key}')"],
        input="",
        capture_output=True,
        text=True,
        creationflags=subprocess.CREATE_NO_WINDOW,
        timeout=240,
    )
    assert done.stdout == f"vsupscale: interrupted {INTERRUPTED}\n", done.stderr
    assert files() == ["in.mkv"]  # Windows deletes no draft that FFmpeg still has open


def test_an_output_that_is_open_elsewhere_costs_nothing_and_is_named_in_its_own_script():
    make("in.mkv")
    Path("出力.mkv").write_text("precious")
    with Path("出力.mkv").open():
        done = vsupscale("convert", "in.mkv", "出力.mkv", "--overwrite")
    (spare,) = Path().resolve().glob("出力-*.mkv")
    assert done.returncode == 1 and done.stderr.endswith(f"the result is {spare}\n")
    assert read(spare).size == (128, 96)
    assert (Path("出力.mkv").read_text(), len(files())) == ("precious", 3)


def test_ffmpeg_may_stop_reading():
    make("in.mkv", frames=200)
    done = vsupscale("convert", "in.mkv", "out.mkv", "--", "-t", "0.2")
    assert done.returncode == 0, done.stderr
    assert len(read("out.mkv").frames) == 5


def test_the_printed_command_runs_in_command_prompt():
    stem = "a&b (c) ^ 日本語"
    make(f"{stem}.mkv")
    script = vsupscale("script", f"{stem}.mkv").stdout
    Path("upscale.vpy").write_text(script, "utf-8")
    line = " & ".join(line[4:] for line in script.splitlines() if line.startswith("#   "))
    done = subprocess.run(f"cmd /c {line}", input=b"", capture_output=True)
    assert done.returncode == 0, done.stderr
    assert read(f"{stem}-upscaled.mkv").size == (128, 96)


def test_words_stay_text_in_command_prompt():
    # Wine's expands twice, misreads one variable right after another, and takes no ^ before ".
    beyond_wine = ("%PATH%", "%%", '"') if IS_WINE else ()
    words = [word for word in WORDS if not any(part in word for part in beyond_wine)]
    Path("report.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]))")
    sink = [[sys.executable, "-I", "-S", "report.py"], words]
    definition, line = users_shell().pipeline(["cd"], sink, None)
    assert definition == 'set "percent=%"'  # cmd /c takes only one line
    typed = {"input": b"", "env": os.environ | {"percent": "%"}}
    assert json.loads(subprocess.check_output(f"cmd /c {line}", **typed)) == words
