"""Authors a small DVD with dvdauthor, and an image of it with genisoimage."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from PIL import Image

from tests.cli.media import add_pulldown, ffmpeg

SUBTITLE_COLOUR, SUBTITLE_BOX = (230, 200, 30), (100, 180, 180, 200)

_RATE = "30000/1001"
_VIDEO = "-c:v mpeg2video -g 6 -bf 2 -q:v 2"
# Each frame's level is its number. A flash and a beep come together at the 15th.
_PICTURES = f"color=s=16x16:r={_RATE},geq=lum='if(eq(N,15),235,{{}}+2*N)':cb=128:cr=128"
_BEEP = "aevalsrc='between(t,0.5005,0.55)*sin(2*PI*1000*t)/2':s=48000:d=0.8:c=stereo"
_SUBTITLES = """<subpictures format="NTSC"><stream>
<spu start="0.3" end="0.6" image="subtitle.png" xoffset="100" yoffset="180"/>
</stream></subpictures>"""
_DISC = """<dvdauthor format="ntsc"><vmgm/>
<titleset><titles><pgc><vob file="film.mpg"/></pgc></titles></titleset>
<titleset><titles>
  <video aspect="16:9" widescreen="nopanscan"/>
  <audio lang="ja" format="ac3"/><audio lang="de" format="pcm" content="comments1"/>
  <subpicture lang="fr"/>
  <pgc><vob file="20.mpg"/><vob file="subtitled.mpg" chapters="0,0.5"/></pgc>
  <pgc><vob file="140.mpg"/></pgc>
</titles></titleset></dvdauthor>"""


def levels(first):
    return [235 if n == 15 else first + 2 * n for n in range(24)]


def author_disc():
    """Title 1 is soft-telecined. Title 2 has two clocks, and a subtitle on the second."""
    for tool in ("dvdauthor", "spumux", "genisoimage"):
        if not shutil.which(tool):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{tool} is not installed")
    for first in (20, 80, 140):
        inputs = f'-f lavfi -i "{_PICTURES.format(first)},trim=end_frame=24" -f lavfi -i "{_BEEP}"'
        sound = "-map 1 -map 1 -c:a:0 ac3 -c:a:1 pcm_dvd -sample_fmt:a:1 s16"
        ffmpeg(f"{inputs} -map 0 -s 352x240 -aspect 4:3 {_VIDEO} {sound} -f dvd {first}.mpg")
    ffmpeg("-f lavfi -i testsrc2=352x240:r=24000/1001 -frames:v 24 -aspect 4:3 -g 8 film.m2v")
    Path("flagged.m2v").write_bytes(add_pulldown(Path("film.m2v").read_bytes(), 24))
    ffmpeg(
        f'-fflags +genpts -i flagged.m2v -f lavfi -i "{_BEEP}" -c:v copy -c:a mp2 -f dvd film.mpg'
    )

    Image.new("RGBA", (80, 20), SUBTITLE_COLOUR).save("subtitle.png")
    Path("subtitles.xml").write_text(_SUBTITLES)
    Path("subtitled.mpg").write_bytes(_run("spumux subtitles.xml", Path("80.mpg").read_bytes()))
    Path("disc.xml").write_text(_DISC)
    _run("dvdauthor -o disc -x disc.xml")
    _run("genisoimage -dvd-video -o disc.iso disc")


def _run(line, given=b""):
    done = subprocess.run(line.split(), input=given, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout
