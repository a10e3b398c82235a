"""What the tests of pieces and of clusters share."""

import subprocess
import sys
import time
from pathlib import Path

import av
import psutil

from tests.cli.media import BEEP, ffmpeg, read

# The command, with pieces of a few frames in place of a minute's work.
_IN_SHORT_PIECES = """
import signal
from vsupscale import _cli
from vsupscale._cli.runners.pieces import encoding
encoding.FIRST_SECONDS = encoding.LONGEST_SECONDS = 0.02
signal.signal(signal.SIGINT, signal.default_int_handler)
_cli.main()
"""
EXACT = "--preset fast --radius 2 -- -c:v ffv1"
UNEVEN = "select='gte(t,1)+not(mod(n,3))'"


def make_film(filters="null", rate=24, seconds=2, name="in.mkv", size="48x32"):
    """Its sound starts before its first frame."""
    video = f"-itsoffset 0.1 -f lavfi -i testsrc2={size}:r={rate}:d={seconds},scroll=h=0.03"
    coding = "-fps_mode passthrough -c:v ffv1 -c:a flac -metadata title=Film"
    ffmpeg(f'{video} -f lavfi -i "{BEEP}" -vf "{filters}" {coding} {{}}', name)


def contents(name):
    """Every frame and every sample, each with its time."""
    with av.open(str(name)) as container:
        sound = [(f.time, f.to_ndarray().tobytes()) for f in container.decode(audio=0)]
    return [(f.time, f.to_ndarray().tobytes()) for f in read(name).frames], sound


def pieces(folder="out.mkv.pieces"):
    return sorted(Path(folder).glob("*.nut"))


def start(words):
    command = [sys.executable, "-c", _IN_SHORT_PIECES, *words.split()]
    return psutil.Popen(command, stderr=subprocess.PIPE, text=True)


def wait_until(condition, process):
    while not condition():
        assert process.poll() is None, process.stderr and process.stderr.read()
        time.sleep(0.02)
