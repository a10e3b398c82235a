"""The benchmark page's Markdown: its heading, its sections and their tables."""

import os
import platform
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib.metadata import version
from inspect import cleandoc
from pathlib import Path

from tools.variants import loaded_variant

PAGE = Path(__file__).parents[2] / "docs" / "benchmarks.md"
DETAILS = "measurements.md"  # beside it, with what only a maintainer needs
NO_DATA = "Not measured: `--data` named no folder."
MARKER = "<!-- section: {} -->"


@dataclass(frozen=True)
class Run:
    """What every section is given."""

    sets: Path | None  # the folder that holds Set5 and Set14
    docs: Path  # the page's folder, for figures
    data: Path | None = None  # holds scoring/Vid4, scoring/art and training/video
    networks: Path | None = None  # holds ONNX doublers

    @property
    def vid4(self) -> Path | None:
        return self.data and self.data / "scoring" / "Vid4"

    @property
    def art(self) -> Path | None:
        return self.data and self.data / "scoring" / "art"


def table(corner: str, rows: Mapping[str, Mapping[str, object]], style: str = "") -> str:
    """From cells by row and then by column. `style` formats the floats among them."""

    def line(cells: Iterable[object]) -> str:
        shown = (format(cell, style) if isinstance(cell, float) else str(cell) for cell in cells)
        return f"| {' | '.join(shown)} |"

    columns = list(dict.fromkeys(column for row in rows.values() for column in row))
    body = (line([name, *(row.get(c, "") for c in columns)]) for name, row in rows.items())
    return "\n".join([line([corner, *columns]), "|---|" + "--:|" * len(columns), *body])


def tables_in(text: str) -> list[dict[str, dict[str, str]]]:
    """The reverse of `table`, for each in the text."""
    found = []
    for block in re.findall(r"(?:^\|.*\n?)+", text, re.MULTILINE):
        heading, _, *body = (
            [c.strip() for c in row.split("|")[1:-1]] for row in block.splitlines()
        )
        found.append({name: dict(zip(heading[1:], cells, strict=True)) for name, *cells in body})
    return found


def section_text(title: str, blocks: Iterable[str]) -> str:
    """Blocks are paragraphs and tables; they may be indented as docstrings are."""
    return "\n\n".join([f"## {title}", *map(cleandoc, blocks)])


def sections_in(page: str) -> dict[str, str]:
    _, *parts = re.split(MARKER.format(r"(\S+)"), page)
    return {name: text.strip() for name, text in zip(parts[::2], parts[1::2], strict=True)}


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", info.read_text() if info.exists() else "")
    return model[1] if model else platform.machine()


def _machine() -> str:
    return f"""Measured on {_processor()} with {os.cpu_count()} logical cores: the
        `{loaded_variant()}` variant, VapourSynth {version("vapoursynth")}, znedi3
        {version("vapoursynth-znedi3")}, vs-jetpack {version("vsjetpack")}."""


def page_text(sections: Mapping[str, str], details: bool) -> str:
    heading = f"""
        # Benchmarks

        {_machine()} [Measurements]({DETAILS}) has further tables, and says how to renew them all.

        `fast`, `balanced` and `best` are the presets of our filters. Arguments are the defaults
        unless a table names others. Lanczos has 3 taps. znedi3 is `nnedi3(field=0, dh=True)` on
        each axis, repeated to the nearest power of two, then Spline36 to centre and fit the
        result; its chroma is Spline36's. Other networks run through vs-mlrt's ONNX Runtime.
        """
    if details:
        heading = f"""
        # Measurements

        The tables behind the [benchmarks]({PAGE.name}), which names the contenders and the machine.

            scripts/benchmark FOLDER --data DATA --networks MODELS

        measures everything and writes both pages. `FOLDER` holds Set5 and Set14 as in the `data`
        folder of github.com/jbhuang0604/SelfExSR, `DATA` is [the training's](training.md#data), and
        `MODELS` holds ONNX models that double GRAYS. `--only SECTION...` renews some sections, and
        `--print` writes nothing. It installs the peers that it needs, and renews the README's
        table. Coded sources, and the scores of the slow deinterlacers and denoisers, are kept in
        `~/.cache/vsupscale` under all that decides them; times never are.
        """
    marked = (f"{MARKER.format(name)}\n{text}" for name, text in sections.items())
    return "\n\n".join([cleandoc(heading).strip(), *marked]) + "\n"
