"""Speed in 10-bit colour and at 4K."""

from collections.abc import Iterator

import vapoursynth as vs

from tools.benchmark.contenders import PRESETS, WITH_NEIGHBOURS, znedi3
from tools.benchmark.page import Run, table
from tools.benchmark.speed.sources import full_hd_footage, small_footage
from tools.benchmark.speed.timing import doubled, frame_times

SMALL, COLOUR, LARGE = "GRAY8 to 720p", "YUV420P10 to 720p", "GRAY8 to 4K"


def measure(run: Run) -> Iterator[str]:
    contenders = PRESETS | WITH_NEIGHBOURS | {"znedi3": znedi3}
    sources = {
        SMALL: small_footage(),
        COLOUR: small_footage(vs.YUV420P10),
        LARGE: full_hd_footage(),
    }
    clips = {
        (name, job): doubled(enlarge, source)
        for job, source in sources.items()
        for name, enlarge in contenders.items()
    }
    times = frame_times(clips, rounds=3, warm_up=1)
    areas = (clips["znedi3", LARGE].width / clips["znedi3", SMALL].width) ** 2
    rows = {
        name: {job: times["znedi3", job] / times[name, job] for job in sources}
        | {"Time per sample, 4K over 720p": times[name, LARGE] / times[name, SMALL] / areas}
        for name in contenders
    }
    yield "Speed at ×2 over znedi3's on the same job. The 1080p source is the 360p one, tiled."
    yield table("", rows, ".2f")
