"""Jobs that people really run: 4:2:0 footage at its own size."""

from pathlib import Path
from typing import NamedTuple

import vapoursynth as vs

from tools.benchmark import footage

from .sources import in_memory, small_footage

FULL_HD, ULTRA_HD = (1920, 1080), (3840, 2160)
FRAMES = 5


class Job(NamedTuple):
    source: vs.VideoNode
    size: tuple[int, int]


def real_jobs(data: Path) -> dict[str, Job]:
    def read(pattern: str) -> vs.VideoNode:
        clip = footage.decoded(next(data.glob(f"{pattern}.*")))[4 : 4 + FRAMES]
        return in_memory(clip.resize.Point(format=vs.YUV420P8))

    sources = {name: read(f"scoring/Vid4/{name}") for name in ("walk", "foliage")}
    sources["Big Buck Bunny, reduced"] = small_footage(vs.YUV420P8)
    sources["Big Buck Bunny"] = footage.original("bigbuckbunny", range(FRAMES))
    for name in ("sam2-cups", "wordpress-birds", "forensics-dog", "openh264-street"):
        sources[name] = read(f"training/video/{name}")
    return {
        name: Job(source, ULTRA_HD if source.height == FULL_HD[1] else FULL_HD)
        for name, source in sources.items()
    }
