"""The footage test: luma dB over Lanczos, on footage that FFmpeg has halved and coded."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path

import imageio_ffmpeg
import numpy as np

from tools.benchmark import footage
from tools.benchmark.contenders import Enlarge, lanczos
from tools.cache import cached_file, fingerprint
from tools.clips import Plane

from .scores import Pair, luma_frames, video_pair

AROUND = 3  # frames on each side of a scored one


def _halve(flag: str) -> str:
    return f"scale=iw/2:ih/2:flags={flag}+accurate_rnd"


REDUCTIONS = {
    **{flag: _halve(flag) for flag in ("bicubic", "lanczos", "area", "bilinear", "sinc")},
    "lanczos8": _halve("lanczos") + ":param0=8",
}
CODINGS = {
    **{f"x264-crf{crf}": f"-c:v libx264 -crf {crf}" for crf in (0, 18, 28)},
    **{f"mpeg2-q{q}": f"-c:v mpeg2video -q:v {q} -g 15 -bf 2" for q in (3, 8)},
    **{f"vp9-crf{crf}": f"-c:v libvpx-vp9 -crf {crf} -b:v 0 -cpu-used 4" for crf in (24, 40)},
}


@dataclass(frozen=True)
class Case:
    clip: str
    reduction: str
    coding: str

    @property
    def name(self) -> str:
        return f"{self.clip} {self.reduction} {self.coding}"


def _cases(reductions: Iterable[str], codings: Iterable[str]) -> list[Case]:
    return [Case(*parts) for parts in product(footage.FIRST_FRAMES, reductions, codings)]


STANDARD = _cases(
    ("bicubic", "lanczos", "area", "bilinear"), ("x264-crf0", "x264-crf18", "x264-crf28")
)
MPEG2 = _cases(("bicubic", "lanczos"), ("mpeg2-q3", "mpeg2-q8"))
VP9 = _cases(("bicubic", "lanczos"), ("vp9-crf24", "vp9-crf40"))
LONG_SINC = _cases(("sinc", "lanczos8"), ("x264-crf0", "x264-crf18"))
WIDENED = MPEG2 + VP9 + LONG_SINC


def coded_luma(path: Path, filters: str, coding: str, scored: tuple[int, ...]) -> Plane:
    """For each scored frame, the frames around it."""
    # One thread, because an encoder's output depends on how many it has.
    options = ["-an", "-vf", filters, "-threads", "1", *coding.split()]

    def write(target: Path) -> None:
        coded = target.with_suffix(".mkv")
        footage.ffmpeg("-i", path, *options, coded)
        frames = luma_frames(footage.decoded(coded)[: max(scored) + AROUND + 1])
        np.save(target, [frames[n - AROUND : n + AROUND + 1] for n in scored])

    key = fingerprint(options, scored, path.stat().st_size, imageio_ffmpeg.get_ffmpeg_version())
    frames: Plane = np.load(cached_file(f"footage/{path.stem}-{key}.npy", write))
    return frames


@cache
def _truths(clip: str) -> Plane:
    return luma_frames(footage.original(clip))


@cache
def case_pairs(case: Case) -> list[Pair]:
    first = footage.FIRST_FRAMES[case.clip]
    excerpt = f"trim=start_frame={first}:end_frame={first + footage.LENGTH},setpts=PTS-STARTPTS"
    filters, path = f"{excerpt},{REDUCTIONS[case.reduction]}", footage.footage_file(case.clip)
    sources = coded_luma(path, filters, CODINGS[case.coding], footage.SCORED_FRAMES)
    return list(map(video_pair, sources, _truths(case.clip)))


@cache
def _case_psnr(enlarge: Enlarge, case: Case) -> float:
    return float(np.mean([pair.psnr(enlarge) for pair in case_pairs(case)]))


def footage_gains(enlarge: Enlarge, cases: Iterable[Case] = STANDARD) -> dict[str, float]:
    """dB over Lanczos, by the name of the case."""
    return {case.name: _case_psnr(enlarge, case) - _case_psnr(lanczos, case) for case in cases}
