"""Runs each command of docs/recipes.md, and the README's, on a small source of its kind."""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.cli.media import ffmpeg, read
from tools.benchmark import footage
from vsupscale._cli import run

PROJECT = Path(__file__).parents[2]
PAGES = "".join((PROJECT / page).read_text("utf-8") for page in ("docs/recipes.md", "README.md"))
COMMANDS = re.findall(r"^ *vsupscale ((?:convert|compare) .*)", PAGES, re.MULTILINE)
SMALLER = {"1080": "288", "720": "192", "1920x1080": "512x288"}  # only to save time

TAPE = "scale=180:120,setsar=1,interlace=bff,noise=alls=10:allf=t"
# By name: FFmpeg's filters and options that make it of 10 frames.
SOURCES = {
    "film.mpg": "-vf scale=352:192,pad=352:240:0:24 -aspect 4:3 -q:v 3 -f dvd",
    "tape.avi": f"-vf {TAPE},format=yuv422p -c:v ffv1",
    "tape.mkv": f"-vf {TAPE} -c:v ffv1",
    "clip.flv": "-s 128x96 -aspect 4:3 -c:v flv -q:v 12",
    "episode.mkv": "-vf scale=180:120,telecine -aspect 4:3 -c:v ffv1",
    "screen.mkv": "-s 128x72 -c:v libx264rgb -qp 0",
}
# By the output's name: its size, its number of frames and its format.
RESULTS = {
    "trial.mkv": ((432, 288), 10, "yuv422p"),
    "film.mkv": ((480, 288), 10, "yuv420p"),
    "tape.mkv": ((384, 288), 10, "yuv420p"),
    "clip.mp4": ((256, 192), 10, "yuv420p"),
    "large.mkv": ((384, 288), 10, "yuv420p10le"),
    "screen.mp4": ((256, 144), 10, "yuv420p"),
    "out.mkv": ((432, 288), 10, "yuv420p"),
}


def make_source(name):
    if name == "film.iso":
        if not all(map(shutil.which, ("dvdauthor", "genisoimage"))):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(
                "needs dvdauthor and genisoimage"
            )
        make_source("film.mpg")
        author = "dvdauthor -o disc -t film.mpg && dvdauthor -o disc -T"
        line = f"export VIDEO_FORMAT=NTSC; {author} && genisoimage -dvd-video -o film.iso disc"
        subprocess.run(line, shell=True, check=True, capture_output=True)
        return
    rate = {"tape": "60000/1001", "episode": "24000/1001"}.get(Path(name).stem, "30000/1001")
    ffmpeg(f"-r {rate} -i original.y4m {SOURCES[name]} {name}")


def thumbnails(name):
    frames = [frame.to_ndarray(format="gray") for frame in read(name).frames]
    return np.array([Image.fromarray(frame).resize((96, 64)) for frame in frames], float)


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.split()[2])
def test_a_recipe_gives_the_originals_frames_in_their_shape(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ffmpeg(
        "-i {} -frames:v 10 -vf scale=360:240,setsar=1 original.y4m", footage.footage_file("bikes")
    )
    words = [SMALLER.get(word, word) for word in shlex.split(command)]
    verb, source, output = words[:3]
    make_source(source)
    assert run(words) == 0
    if verb == "compare":
        with Image.open(output) as sheet:
            assert np.asarray(sheet).std() > 10
        return
    result = read(output)
    assert (result.size, len(result.frames), result.pix_fmt) == RESULTS[output]
    errors = ((thumbnails(output)[:, None] - thumbnails("original.y4m")) ** 2).mean((2, 3))
    assert errors.argmin(1).tolist() == list(range(10))
    assert errors.diagonal().max() < 4**2
