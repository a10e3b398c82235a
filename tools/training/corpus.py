"""What Upscale's networks learn from: sources, their originals, and what the user says of them."""

import hashlib
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

from reference.appraisal import Verdict, appraise, conditions_of, kernel_traits, noisiness
from tools.cache import cached_file
from tools.clips import Plane

from .material import SET_ASIDE, Material, material
from .scenes import Look, crisp_still, log_uniform, pick, scene
from .sources import NAMED_KERNELS, UNKNOWN_KERNELS, as_bytes, coded_luma, resized, resizing

SIDE = 320  # of an original
GROUPS = 512  # that its source is judged by, so that the networks meet a verdict's scatter


@dataclass
class Sample:
    sources: Plane  # one frame, or several around the one to enlarge
    truth: Plane  # on the grid of the last doubling
    ratio: float
    arguments: dict[str, Any]
    actual: Verdict  # what an appraisal should find

    @property
    def source(self) -> Plane:
        middle: Plane = self.sources[len(self.sources) // 2]
        return middle

    @cached_property
    def conditions(self) -> tuple[Plane, float]:
        """And the noise level, as Upscale takes them with the appraisal that is in the tables."""
        trusted = self.arguments.get("noise") == 0
        verdict = self.actual if trusted else appraise(self.source * 1.0, self.ratio, GROUPS)
        found: tuple[Plane, float] = conditions_of(verdict, self.ratio, **self.arguments)
        return found


def rms(error: Plane) -> float:
    return float(np.sqrt(np.mean(np.square(error, dtype=float))))


def actual_verdict(kernel: str, coding: float, grain: float) -> Verdict:
    traits = kernel_traits(resizing(kernel, 64, 32))
    return Verdict(*traits, noisiness(float(np.hypot(coding, 0.3))), noisiness(grain))


def _sample(source_of: Material, doublings: int, random: Generator) -> Sample:
    ratio = 4.0 if doublings == 2 else pick(random, {2.0: 90, 1.5: 7, 1.25: 3})
    small = SIDE >> doublings
    is_still = random.random() < 0.4
    side = int(small * ratio)
    originals = as_bytes(
        crisp_still(source_of, side, random) if is_still else scene(source_of, Look(side), random)
    )
    told = pick(random, {"": 30 if is_still else 86, "kernel": 4, "noise": 4, "both": 6})
    told = "both" if is_still and random.random() < 0.55 else told
    kernel = pick(random, NAMED_KERNELS if told in ("kernel", "both") else UNKNOWN_KERNELS)
    clean = resized(originals, kernel, small)
    truth = originals[len(originals) // 2].astype(np.float32)
    if len(truth) != SIDE:
        truth = resized(truth, "lanczos12", SIDE)

    harm = pick(random, {"": 36, "coding": 0 if is_still else 56, "grain": 3 if is_still else 8})
    grain = log_uniform(random, 0.8, 5) * (harm == "grain")
    if grain:  # it should come through as Lanczos leaves it
        added = random.normal(0, grain, clean.shape)
        clean, truth = clean + added, truth + resized(added[len(added) // 2], "lanczos", SIDE)
    sources = clean = as_bytes(clean)
    if harm == "coding":
        sources = coded_luma(clean, random)
    coding = rms((sources * 1.0 - clean)[len(clean) // 2])

    arguments: dict[str, Any] = {"source_kernel": kernel} if told in ("kernel", "both") else {}
    if told in ("noise", "both"):
        arguments["noise"] = coding + grain
    return Sample(sources, as_bytes(truth), ratio, arguments, actual_verdict(kernel, coding, grain))


def stored[Item](
    name: str, folder: Path, aside: bool, count: int, make: Callable[[Material, Generator], Item]
) -> list[Item]:
    """Made once for each folder and each version of the code that makes them."""
    count //= SET_ASIDE if aside else 1
    stems = ("material", "scenes", "sources", make.__module__.rpartition(".")[2])
    code = [Path(__file__).with_stem(stem).read_text() for stem in stems]
    files = [(path.name, path.stat().st_size) for path in sorted(folder.rglob("*"))]
    key = hashlib.sha256(repr((code, files, count)).encode()).hexdigest()[:12]

    def write(path: Path) -> None:
        randoms = np.random.default_rng([aside, *name.encode()]).spawn(count)
        path.write_bytes(pickle.dumps([make(material(folder, aside), each) for each in randoms]))

    items: list[Item] = pickle.loads(cached_file(f"training/{name}-{key}", write).read_bytes())
    return items


def samples(folder: Path, aside: bool, doublings: int = 1) -> list[Sample]:
    count = 4000 if doublings == 1 else 1000
    return stored(
        f"x{2**doublings}", folder, aside, count, lambda m, random: _sample(m, doublings, random)
    )
