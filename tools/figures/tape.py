"""The README's picture: a real tape as it is stored, by QTGMC and znedi3, and by us."""

from pathlib import Path

import vapoursynth as vs
from PIL import Image

from tools.benchmark import footage
from tools.benchmark.contenders import lanczos, znedi3
from tools.benchmark.restoring_peers import qtgmc

from .crops import as_image
from .sheet import lay_out

NAME = "tape"
TAPE, LICENCE = "real/digital8.dv", "real/digital8.LICENSE"  # in the data folder
CREDIT = "(c) 2024 James Johnston + The dv-toolbox Authors, MIT licence"
SIZE = (1440, 1080)
FIELD = 4
LEFT, TOP, WIDTH, HEIGHT = 470, 650, 230, 200
ZOOM = 2


def draw_tape(path: Path) -> Image.Image:
    tape = footage.decoded(path).std.SetFrameProps(_Matrix=vs.MATRIX_ST170_M)
    ours = tape.vsupscale.Deinterlace().vsupscale.Denoise().vsupscale.Upscale(*SIZE, radius=2)
    theirs = znedi3(qtgmc(tape.resize.Spline36(format=vs.YUV422P8)), *SIZE)  # it takes no 4:1:1
    frames = {
        "As stored, by Lanczos": lanczos(tape.std.SetFieldBased(0), *SIZE)[FIELD // 2],
        "QTGMC, znedi3": theirs[FIELD],
        "Deinterlace, Denoise, Upscale(radius=2)": ours[FIELD],
    }
    box = LEFT, TOP, LEFT + WIDTH, TOP + HEIGHT
    crops = {label: as_image(frame).crop(box) for label, frame in frames.items()}
    caption = f"A Digital8 tape, enlarged to {SIZE[1]}p and shown at {ZOOM}x. {CREDIT}"
    return lay_out([(crops, caption)], ZOOM)
