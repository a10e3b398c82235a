"""The figures, by the names of their files."""

from dataclasses import replace
from functools import partial

import numpy as np
import vapoursynth as vs

from tools.benchmark import footage
from tools.benchmark.contenders import METHODS, PEERS, PRESETS, WITH_NEIGHBOURS
from tools.clips import planes_of
from tools.pictures import Picture, Pixels, scoring_pictures, training_pictures

from .crops import Figure, Subject

PICTURES = {p.name: p for p in (*scoring_pictures(), *training_pictures(download=False))}
GRAIN = 5  # its standard deviation, in 8-bit levels


def _with_grain(picture: Picture) -> Picture:
    def load() -> Pixels:
        grain = np.random.default_rng(0).normal(0, GRAIN, picture.pixels.shape)
        grainy: Pixels = np.rint(picture.pixels + grain).clip(0, 255).astype(np.uint8)
        return grainy

    return replace(picture, load=load)


def _bunny(frame: int, centre: tuple[int, int]) -> Subject:
    def load(n: int) -> Pixels:
        clip = footage.original("bigbuckbunny", (n,))
        return np.dstack(planes_of(clip.resize.Bicubic(format=vs.RGB24, matrix_in_s="709")))

    credit = "Big Buck Bunny", "Blender Foundation", "CC BY 3.0"
    frames = [Picture(*credit, "art", partial(load, frame + n)) for n in range(-2, 3)]
    return Subject(credit[0], frames[2], centre, (*frames[:2], *frames[3:]))


LANCZOS = {"Lanczos": PEERS["Lanczos"]}
RIVALS = LANCZOS | {"znedi3": PEERS["znedi3"]}
UPSCALE = {"Upscale": PRESETS["balanced"]}
EACH_PRESET = {f'Upscale, "{name}"': enlarge for name, enlarge in PRESETS.items()}

HARD_CASES = [
    Subject("Diagonals", PICTURES["camera"], (305, 335)),
    Subject("Thin lines", PICTURES["lines-101"], (250, 70)),
    Subject("Text", PICTURES["text-102"], (130, 204)),
    # The scoring list has no face, and Upscale is not trained on this one either.
    Subject("Skin", PICTURES["astronaut"], (207, 106)),
    Subject(f"Added grain of {GRAIN} levels", _with_grain(PICTURES["camera"]), (420, 140)),
]

FIGURES = {
    "comparison": Figure(
        [_bunny(10, (700, 268))],
        RIVALS | {"Upscale, radius=2": WITH_NEIGHBOURS["balanced, radius 2"]},
        factor=3,
        crop=(120, 120),
        zoom=2,
        round_trip=True,
    ),
    "choosing": Figure(
        [
            Subject("Edges", PICTURES["camera"], (300, 340)),
            Subject("Fur", PICTURES["chelsea"], (200, 85)),
            Subject("Line art", PICTURES["cel-100"], (400, 275)),
            Subject("Text", PICTURES["text-102"], (130, 268)),
        ],
        RIVALS | UPSCALE | METHODS,
        factor=3,
        crop=(72, 72),
        zoom=2,
        round_trip=True,
    ),
    "upscale-x2": Figure(HARD_CASES, RIVALS | EACH_PRESET, factor=2, crop=(76, 56), zoom=3),
    "upscale-x4": Figure(HARD_CASES, RIVALS | EACH_PRESET, factor=4, crop=(114, 80), zoom=2),
    "layered-detail": Figure(
        [Subject("Hair against the sky", PICTURES["camera"], (258, 120))],
        LANCZOS
        | {
            "Layered, beta=1: no detail layer": partial(METHODS["Layered"], beta=1),
            "Layered, default": METHODS["Layered"],
            "Layered, beta=0.8": partial(METHODS["Layered"], beta=0.8),
        },
        factor=4,
        crop=(150, 160),
        zoom=2,
        colour=False,
    ),
    "texture": Figure(
        [
            Subject("Edges in front of grass", PICTURES["camera"], (362, 378)),
            Subject("Fur", PICTURES["chelsea"], (172, 88)),
        ],
        LANCZOS | {f"texture={t}": partial(METHODS["SelfExamples"], texture=t) for t in (1, 0)},
        factor=4,
        crop=(340, 220),
        colour=False,
    ),
}
