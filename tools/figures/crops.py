"""What a figure shows, and the crops that it is made of."""

from dataclasses import dataclass

import numpy as np
import vapoursynth as vs
from PIL import Image

from tools.benchmark.contenders import Enlarge, catmull_rom
from tools.clips import clip_from_planes, planes_of
from tools.pictures import Picture, Pixels


@dataclass(frozen=True)
class Subject:
    """A row of a figure."""

    title: str
    picture: Picture
    centre: tuple[int, int]  # of the crop, in the picture's own pixels
    neighbours: tuple[Picture, ...] = ()  # of video: as many frames before it as after


@dataclass(frozen=True)
class Figure:
    subjects: list[Subject]
    scalers: dict[str, Enlarge]  # a column for each
    factor: int
    crop: tuple[int, int]  # width and height, in pixels of the enlargement
    zoom: int = 1  # shows each pixel as a square of this side
    round_trip: bool = False  # reduces each picture first, and shows the original too
    colour: bool = True


def _as_video(pixels: Pixels) -> vs.VideoNode:
    rgb = clip_from_planes(list(pixels.transpose(2, 0, 1)), vs.RGB24)
    return rgb.resize.Point(format=vs.YUV444P8, matrix_s="709")


def as_image(clip: vs.VideoNode) -> Image.Image:
    return Image.fromarray(np.dstack(planes_of(clip.resize.Bicubic(format=vs.RGB24))))


def crops_of(subject: Subject, figure: Figure) -> dict[str, Image.Image]:
    """By column. Whole pictures are enlarged, since some filters adapt to the frame."""
    middle = len(subject.neighbours) // 2
    frames = [*subject.neighbours[:middle], subject.picture, *subject.neighbours[middle:]]
    images = [Image.fromarray(frame.pixels) for frame in frames]
    images = [image if figure.colour else image.convert("L") for image in images]
    source = vs.core.std.Splice([_as_video(np.asarray(image.convert("RGB"))) for image in images])
    factor = figure.factor
    x, y = subject.centre
    results = {}
    if figure.round_trip:
        original = source.std.Crop(right=source.width % factor, bottom=source.height % factor)
        source = catmull_rom(original, original.width // factor, original.height // factor)
        results["Original"] = original
    else:
        x, y = x * factor, y * factor
    for label, enlarge in figure.scalers.items():
        results[label] = enlarge(source, source.width * factor, source.height * factor)
    width, height = figure.crop
    return {
        label: as_image(result[middle].std.CropAbs(width, height, x - width // 2, y - height // 2))
        for label, result in results.items()
    }
