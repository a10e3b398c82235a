"""Makes files with FFmpeg, and reads them back with PyAV."""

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
