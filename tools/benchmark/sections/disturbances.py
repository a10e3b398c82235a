"""What neighbours bring, or cost, where the motion search could be misled."""

from collections.abc import Iterator
from itertools import product

from tools.benchmark.contenders import PRESETS, WITH_NEIGHBOURS
from tools.benchmark.page import NO_DATA, Run, table
from tools.benchmark.quality.disturbances import BAR, DISTURBANCES, MOTIONS, disturbed_pair


def measure(run: Run) -> Iterator[str]:
    if not run.vid4:
        yield NO_DATA
        return
    yield f"""Luma PSNR at ×2 with `radius=2`, in dB over that with `radius=0`, on Vid4's city: as
        it moves, with each frame shown twice, and with one frame repeated. The flicker is of one
        level, the fade of 5% a frame, and the black bars of {BAR} rows."""
    rows = {}
    for motion, disturbance in product(MOTIONS, DISTURBANCES):
        pair = disturbed_pair(run.vid4 / "city.mkv", motion, disturbance)
        rows[f"{motion}, {disturbance}"] = {
            name: pair.psnr(fused) - pair.psnr(alone)
            for (name, alone), fused in zip(PRESETS.items(), WITH_NEIGHBOURS.values(), strict=True)
        }
    yield table("", rows, "+z.2f")
