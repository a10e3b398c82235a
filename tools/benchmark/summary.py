"""The README's table, which is made from the benchmark page so that the two cannot disagree."""

import re
from typing import NamedTuple

from .contenders import PRESETS
from .page import sections_in, table, tables_in

START, END = "<!-- scripts/benchmark writes this table -->", "<!-- end of the table -->"


class Column(NamedTuple):
    section: str
    table: int  # which of the section's
    title: str


class Line(NamedTuple):
    peer: str
    quality: Column
    speed: Column | None  # None for the real jobs
    suffix: str = ""  # of the presets' names


UPSCALING = Column("video", 0, "Vid4")
LINES = {
    "`Deinterlace`": Line(
        "QTGMC",
        Column("deinterlacing", 0, "Mean"),
        Column("deinterlacing", -1, "Speed over QTGMC's"),
    ),
    "`Denoise`": Line(
        "mc_degrain",
        Column("denoising", 0, "Mean"),
        Column("denoising", -1, "Speed over mc_degrain's"),
    ),
    "`Upscale`, `radius=2`": Line("znedi3", UPSCALING, None, ", radius 2"),
    "`Upscale`": Line("znedi3", UPSCALING, None),
}


def summary(page: str) -> str:
    tables = {name: tables_in(text) for name, text in sections_in(page).items()}

    def figure(column: Column, row: str) -> float:
        return float(tables[column.section][column.table][row][column.title])

    def cell(line: Line, preset: str) -> str:
        name = preset + line.suffix
        try:
            gain = figure(line.quality, name) - figure(line.quality, line.peer)
            if line.speed:
                speed = figure(line.speed, name)
            else:
                speed = figure(Column("jobs", 0, name), "**Geometric mean**")
        except LookupError:
            return "not measured"
        return f"{gain:+z.1f} dB, {speed:.{(speed < 10) + (speed < 1)}f}×".replace("-", "−")

    rows = {
        title: {"Beside": line.peer} | {f'`"{preset}"`': cell(line, preset) for preset in PRESETS}
        for title, line in LINES.items()
    }
    return table("", rows)


def with_summary(readme: str, page: str) -> str:
    """The README, with its table renewed."""
    renewed = f"{START}\n{summary(page)}\n{END}"
    return re.sub(f"{START}.*{END}", lambda _: renewed, readme, flags=re.DOTALL)
