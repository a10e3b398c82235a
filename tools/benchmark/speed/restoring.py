"""The speed of deinterlacers and denoisers, on 720×480 in 4:2:0."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from tools.benchmark.quality.damage import Damage, Excerpt, as_clip, original, spoilt
from tools.benchmark.restorers import Restore

from .timing import LOOPS, frame_times, uncached

SIZE = (720, 480)


def restoring_times(
    contenders: Mapping[str, Restore], vid4: Path, damage: Damage
) -> dict[str, float]:
    """Seconds for an output frame of Vid4's walk, which runs back and forth to have no cut."""
    walk = original(Excerpt("walk", vid4 / "walk.mkv"), SIZE)
    cycle = [np.concatenate([planes, planes[-2:0:-1]]) for planes in walk]
    source = as_clip(spoilt(cycle, damage), damage.interlaced) * LOOPS
    clips = {name: uncached(restore(source)) for name, restore in contenders.items()}
    # A frame's two fields need not cost the same, and the peers' inner caches take a while to fill.
    return frame_times(clips, rounds=7, warm_up=4, frames_a_turn=2 if damage.interlaced else 1)
