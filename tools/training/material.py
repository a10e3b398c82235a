"""The pictures and the video in the user's folder, and the part of them that is set aside."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import batched, islice
from pathlib import Path

import av
import numpy as np

from tools.clips import Plane
from tools.pictures import Pixels, training_pictures
from tools.pictures.picture import read_pixels

SHOT = 14  # frames that are kept in a row
MOST_SHOTS = 12  # of one video
SET_ASIDE = 10  # one file in so many only checks a training


@dataclass(frozen=True)
class Material:
    photos: list[Pixels]
    art: list[Pixels]
    rendered: list[Pixels]
    footage: list[list[Plane]]  # of shots, which are frames of 4:2:0 with chroma below luma

    @cached_property
    def videos(self) -> list[list[Plane]]:
        """Its luma."""
        return [[shot[:, : shot.shape[1] * 2 // 3] for shot in shots] for shots in self.footage]


def _files(folder: Path) -> list[Path]:
    found = sorted(path for path in folder.rglob("*") if path.is_file())
    if len(found) < 2:
        raise FileNotFoundError(f"{folder} must hold at least two files; see docs/training.md")
    return found


def _shots(path: Path) -> list[Plane]:
    with av.open(path) as video:
        shots: Iterator[tuple[av.VideoFrame, ...]] = batched(video.decode(video=0), SHOT)
        spread = islice(shots, 0, None, 1 + video.streams.video[0].frames // (SHOT * MOST_SHOTS))
        return [
            np.array([frame.to_ndarray(format="yuv420p") for frame in shot])
            for shot in islice(spread, MOST_SHOTS)
            if len(shot) == SHOT
        ]


def _part[Item](items: list[Item], aside: bool) -> list[Item]:
    return [item for n, item in enumerate(items) if (n % SET_ASIDE == SET_ASIDE // 2) == aside]


@cache
def material(folder: Path, aside: bool) -> Material:
    def files(kind: str) -> list[Path]:
        found = _files(folder / kind)
        return _part(found, aside) or found[:1]

    drawings = [picture for picture in training_pictures(download=False) if picture.kind == "art"]
    return Material(
        photos=[read_pixels(path) for path in files("photos")],
        art=[read_pixels(path) for path in files("art")],
        rendered=[picture.pixels for picture in _part(drawings, aside)],
        footage=list(filter(None, map(_shots, files("video")))),
    )
