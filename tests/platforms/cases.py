"""Calls of every filter whose frames each system has to reproduce."""

from dataclasses import dataclass, field

import numpy as np
import vapoursynth as vs

from tests.plugin.scalers import filter_names, options_of, scalers, signature_of
from tests.plugin.sources import format_of, photo
from tools.clips import clip_from_frames, planes_of

WIDTH, HEIGHT, LENGTH = 72, 40, 5


@dataclass(frozen=True)
class Source:
    """A pan across a photograph. It is made without arithmetic that a system could round anew."""

    family: str
    depth: int | str
    enlarged: int = 1
    length: int = 1
    grain: int = 0  # levels, at most

    def clip(self):
        format = format_of(self.family, self.depth)
        whole = planes_of(photo("444", 2 * WIDTH, 2 * HEIGHT))[: format.num_planes]
        random, frames = np.random.default_rng(0), []
        for n in range(self.length):
            planes = [plane[n : n + HEIGHT, 3 * n : 3 * n + WIDTH] for plane in whole]
            planes[1:] = [
                plane[:: 1 << format.subsampling_h, :: 1 << format.subsampling_w]
                for plane in planes[1:]
            ]
            planes = [p.repeat(self.enlarged, 0).repeat(self.enlarged, 1) for p in planes]
            grains = [random.integers(-self.grain, self.grain + 1, p.shape) for p in planes]
            planes = [(p + grain).clip(0, 255) for p, grain in zip(planes, grains, strict=True)]
            if format.sample_type == vs.FLOAT:
                frames.append([plane / 256 for plane in planes])
            else:
                frames.append([plane << self.depth - 8 for plane in planes])
        return clip_from_frames(frames, format)


@dataclass(frozen=True)
class Case:
    filter: str
    source: Source
    arguments: dict = field(default_factory=dict)

    def __str__(self):
        words = [self.filter, self.source.family, self.source.depth]
        words += [f"{key}={value}" for key, value in self.arguments.items() if key != "source"]
        return " ".join(map(str, words))

    def given(self):
        named = {"clip": self.source, **self.arguments}
        return {key: v.clip() if isinstance(v, Source) else v for key, v in named.items()}

    def clip(self):
        return getattr(vs.core.vsupscale, self.filter)(**self.given())


def restorer_cases(kinds):
    for n, kind in enumerate(kinds):
        # Enlarged, a row is longer than the networks take at a time.
        source = Source(*kind, enlarged=1 + (n == 0), length=LENGTH, grain=8)
        for preset in options_of("Upscale", "preset"):
            yield Case("Deinterlace", source, {"preset": preset, "tff": n % 2})
            yield Case("Denoise", source, {"preset": preset, "radius": (2 + n) % 4})
        yield Case("Denoise", source, {"noise": 5.0, "strength": 1.5})


def cases():
    found = []
    sizes = {
        ("420", 8): {},
        ("422", 10): {"width": 122, "height": 74},
        ("RGB", "single"): {"factor": 3.0},
        ("Gray", "half"): {"width": 90, "height": 30},
    }
    for kind, size in sizes.items():
        for scaler in scalers():
            arguments = size | ({"preset": scaler.preset} if scaler.preset else {})
            found.append(Case(scaler.name, Source(*kind), arguments))
            if "radius" in signature_of(scaler.name) and kind[1] in (8, 10):
                moving = Source(*kind, length=LENGTH)
                found.append(Case(scaler.name, moving, arguments | {"radius": 2}))
        found.append(Case("FilterBank", Source(*kind), {"ratio": "3:2"}))
        found.append(Case("Induce", Source(*kind, enlarged=2), {"source": Source(*kind)}))
    found += restorer_cases(sizes)
    assert {case.filter for case in found} == set(filter_names())
    return found


def samples_of(clip):
    """Frame by frame and plane by plane, as vspipe writes them."""
    planes = (plane for n in range(clip.num_frames) for plane in planes_of(clip, n))
    return np.concatenate([plane.ravel() for plane in planes])


def render_all():
    return {str(case): samples_of(case.clip()) for case in cases()}


def assert_within_one_level(actual, expected, level=1):
    assert actual.shape == expected.shape
    levels = np.abs(actual.astype(float) - expected) / level
    assert levels.max() <= 1
    assert levels.mean() < 0.02


def assert_case_matches(case, actual, expected):
    level = 1 / 255 if expected.dtype.kind == "f" else 1 << case.source.depth - 8
    assert_within_one_level(actual, expected, level)
