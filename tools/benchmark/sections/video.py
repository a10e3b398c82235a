"""The headline table for video, and what neighbours bring at larger ratios."""

from collections.abc import Iterator
from pathlib import Path
from statistics import mean

from tools.benchmark.contenders import (
    CHIEF_PEERS,
    PRESETS,
    WITH_NEIGHBOURS,
    Enlarge,
    lanczos,
    networks_in,
)
from tools.benchmark.page import DETAILS, NO_DATA, Run, table
from tools.benchmark.quality import coded, vid4
from tools.benchmark.quality.scores import Pair, psnr
from tools.benchmark.quality.vmaf import mean_vmaf

type Cases = dict[str, list[Pair]]


def _scores(enlarge: Enlarge, cases: Cases) -> tuple[dict[str, float], float]:
    """Each case's dB over Lanczos, and the VMAF of their first frames."""
    compared = {name: [pair.compared(enlarge) for pair in pairs] for name, pairs in cases.items()}
    gains = {
        name: mean(psnr(*both) for both in compared[name]) - mean(p.psnr(lanczos) for p in pairs)
        for name, pairs in cases.items()
    }
    return gains, mean_vmaf(frames[0] for frames in compared.values())


def _vid4_cases(folder: Path, factor: int) -> Cases:
    return {
        f"{path.stem} {coding}": vid4.clip_pairs(path, coding, factor)
        for path in vid4.clips_in(folder)
        for coding in vid4.CODINGS
    }


def measure(run: Run) -> Iterator[str]:
    if not run.vid4:
        yield NO_DATA
        return
    sets = _vid4_cases(run.vid4, 2), {case.name: coded.case_pairs(case) for case in coded.STANDARD}
    contenders = CHIEF_PEERS | networks_in(run.networks) | PRESETS | WITH_NEIGHBOURS
    rows, by_case = {}, {}
    for name, enlarge in contenders.items():
        (gains, vmaf), (others, others_vmaf) = (_scores(enlarge, cases) for cases in sets)
        by_case[name] = gains | others
        rows[name] = {
            **{c: mean(g for case, g in gains.items() if case.endswith(c)) for c in vid4.CODINGS},
            "Vid4": mean(gains.values()),
            "Its VMAF": f"{vmaf:.1f}",
            "Other footage": mean(others.values()),
            "Their VMAF": f"{others_vmaf:.1f}",
        }
    yield f"""Luma PSNR at ×2, in dB over Lanczos's. The first four columns are Vid4 (Liu and Sun),
        halved with Catmull-Rom and left clean or coded with x264 or MPEG-2; the next is their mean.
        Frames 4, 6 and 8 of 13 count, without a border of 8. Vid4 is crisp and always moves, which
        flatters `radius`. The other footage is softer and stiller: the [24 x264
        cases]({DETAILS}#coded-footage). VMAF is of one frame of each case, with no motion
        term."""
    yield table("", rows, "+z.2f")

    larger = {f"Vid4 ×{factor}": _vid4_cases(run.vid4, factor) for factor in (3, 4)}
    rows = {
        name: {
            title: mean(p.psnr(enlarge) - p.psnr(lanczos) for ps in cases.values() for p in ps)
            for title, cases in larger.items()
        }
        for name, enlarge in (PRESETS | WITH_NEIGHBOURS).items()
    }
    for alone, name in zip(PRESETS, WITH_NEIGHBOURS, strict=True):
        worst = min(gain - by_case[alone][case] for case, gain in by_case[name].items())
        rows[name]["Worst of the 40 cases above, over radius 0"] = worst
    yield table("", rows, "+z.2f")
