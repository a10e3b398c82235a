"""Makes files with FFmpeg, and reads them back with PyAV."""

import re
import shlex
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import av
import imageio_ffmpeg
import numpy as np
from PIL import Image

FFMPEG = imageio_ffmpeg.get_ffmpeg_exe()
COMMAND = [sys.executable, "-m", "vsupscale"]
LOSSLESS = "-c:v libx264 -qp 0 -preset ultrafast"
FOOTAGE_FRAMES = 34  # with a cut, and a last cycle of telecine that is not whole

# A flash and a beep, both one second in.
FLASH = "color=black:64x48:r={rate}:d=2,drawbox=c=white:t=fill:enable='gte(t,1)'"
BEEP = "aevalsrc='gte(t,1)*sin(2*PI*1000*t)/2':s=48000:d=2"


def ffmpeg(options, *files):
    """Each {} in `options` stands for the next of `files`."""
    names = (f"file:{file}" for file in files)
    words = [next(names) if word == "{}" else word for word in shlex.split(options)]
    subprocess.run([FFMPEG, "-nostdin", "-v", "error", "-y", *words], check=True)


def make(name, options=LOSSLESS, size="64x48", frames=5, rate=25, pix_fmt="yuv420p"):
    """A test card that differs in every direction."""
    soft = "format=yuv444p,gblur=sigma=1.5,gblur=sigma=7:steps=3:planes=6,hue=s=0.7"
    card = f"testsrc=s=96x72:r={rate},{soft},scale={size},setsar=1,format={pix_fmt}"
    untagged = "setparams=colorspace=unknown:color_primaries=unknown:color_trc=unknown"
    ffmpeg(f"-f lavfi -i {card},{untagged} {options} -frames:v {frames} {{}}", name)
    return Path(name)


def add_pulldown(stream, film_frames):
    """Sets the flags that make 23.976 fps MPEG-2 play as 29.97, as on a film DVD."""
    data = bytearray(stream)
    for header in re.finditer(b"\0\0\1\xb3", stream):
        data[header.end() + 3] = data[header.end() + 3] & 0xF0 | 4
    pictures = 0
    for extension in re.finditer(b"\0\0\1\xb5", stream):
        at = extension.end()
        if data[at] >> 4 == 1:
            data[at + 1] &= ~8  # progressive_sequence
        elif data[at] >> 4 == 8:  # top_field_first and repeat_first_field
            flags = (0x82, 0x00, 0x02, 0x80)[pictures % 4] if pictures < film_frames else 0x80
            data[at + 3] = data[at + 3] & ~0x82 | flags
            pictures += 1
    return data


def make_dvd(film_frames):
    ffmpeg(f'-f lavfi -i "{FLASH.format(rate="24000/1001")}" film.m2v')
    Path("flagged.m2v").write_bytes(add_pulldown(Path("film.m2v").read_bytes(), film_frames))
    ffmpeg(f'-fflags +genpts -i flagged.m2v -f lavfi -i "{BEEP}" -c:v copy -c:a ac3 in.vob')
    assert {frame.repeat_pict for frame in read("in.vob").frames} == {0, 1}


def read(name):
    with av.open(Path(name).absolute()) as container:
        stream = container.streams.video[0]
        frames = list(container.decode(stream))
        sar, rate = stream.sample_aspect_ratio, stream.guessed_rate
        return SimpleNamespace(
            frames=frames,
            first=frames[0],
            size=(frames[0].width, frames[0].height),
            pix_fmt=frames[0].format.name,
            codec=stream.cctx.codec.canonical_name,
            sar=Fraction(sar.num, sar.den) if sar else Fraction(1),
            rate=Fraction(rate.num, rate.den) if rate else None,
            times=np.array([frame.time for frame in frames], float),
            codecs=[s.cctx.codec.canonical_name if s.cctx else s.type for s in container.streams],
        )


def shown(name):
    """The first frame as FFmpeg shows it: upright, and in RGB by its tags."""
    ffmpeg(
        "-i {} -frames:v 1 -sws_flags +accurate_rnd+full_chroma_int -pix_fmt rgb24 {}",
        name,
        "_.ppm",
    )
    with Image.open("_.ppm") as image:
        return image.copy()


def difference(result, source):
    """The mean difference, in 8-bit levels, from a plain enlargement of the source."""
    expected = source.resize(result.size, Image.Resampling.LANCZOS)
    return np.abs(np.asarray(result, float) - np.asarray(expected)).mean()


def beep_after_flash(name):
    """The seconds from the first white frame to the first loud sample."""
    flash = next(f.time for f in read(name).frames if f.to_ndarray(format="gray").mean() > 128)
    with av.open(Path(name).absolute()) as container:
        for frame in container.decode(audio=0):
            samples = frame.to_ndarray()[0]
            peak = 1 if samples.dtype.kind == "f" else np.iinfo(samples.dtype).max
            if (loud := np.flatnonzero(np.abs(samples / peak) > 0.2)).size:
                return frame.time + loud[0] / samples.size * frame.samples / frame.rate - flash
    raise AssertionError(f"{name} has no beep")


def field_order(name):
    """As FFmpeg's decoder reports the first frame: "P", "T" or "B"."""
    command = [FFMPEG, "-i", f"file:{name}", "-vf", "showinfo", "-frames:v", "1", "-f", "null", "-"]
    return subprocess.run(command, capture_output=True, text=True).stderr.split(" i:")[1][0]


def run_printed(script):
    """Saves a printed script as it says, and runs the command in its comment."""
    Path("upscale.vpy").write_text(script, encoding="utf-8")
    command = "\n".join(line[1:] for line in script.split("\n") if line.startswith("#   "))
    done = subprocess.run(["bash", "-o", "pipefail", "-c", command], capture_output=True)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
