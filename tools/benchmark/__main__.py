"""Measures quality and speed, and writes docs/benchmarks.md and docs/measurements.md."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from filelock import FileLock

from tools.cache import cache_folder

from .contenders import networks_in
from .page import DETAILS, PAGE, Run, page_text, section_text, sections_in
from .quality.pictures import SET_FACTORS, SETS, set_pairs
from .sections import FOR_USERS, SECTIONS
from .summary import with_summary


def _options(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument(
        "sets",
        nargs="?",
        type=Path,
        metavar="FOLDER",
        help="holds Set5 and Set14, laid out as Set5/image_SRF_2/img_001_SRF_2_LR.png",
    )
    parser.add_argument(
        "--data", type=Path, help="holds scoring/Vid4, scoring/art and training/video"
    )
    parser.add_argument("--networks", type=Path, metavar="MODELS", help="holds ONNX doublers")
    parser.add_argument(
        "--only",
        nargs="+",
        choices=SECTIONS,
        default=list(SECTIONS),
        metavar="SECTION",
        help="measure these and keep the rest of the page: %(choices)s",
    )
    parser.add_argument("--print", action="store_true", help="print, and write nothing")
    options = parser.parse_args(arguments)
    for part in ("scoring/Vid4", "scoring/art", "training/video"):
        if options.data and not (options.data / part).is_dir():
            parser.error(f"--data: {options.data} has no folder {part}")
    if options.networks and not networks_in(options.networks):
        parser.error(f"--networks: {options.networks} holds no file named *.onnx")
    if options.sets:
        try:
            for name in SETS:
                for factor in SET_FACTORS:
                    set_pairs(options.sets, name, factor)
        except OSError as error:
            parser.error(str(error))
    return options


def _renew(page: Path, name: str, text: str) -> None:
    details = name not in FOR_USERS
    page = page.with_name(DETAILS) if details else page
    texts = (sections_in(page.read_text("utf-8")) if page.exists() else {}) | {name: text}
    kept = {n: texts[n] for n in SECTIONS if n in texts and (n not in FOR_USERS) == details}
    page.parent.mkdir(exist_ok=True)
    page.write_text(page_text(kept, details), "utf-8")
    readme = page.parents[1] / "README.md"
    if not details and readme.exists():
        readme.write_text(with_summary(readme.read_text("utf-8"), page.read_text("utf-8")), "utf-8")


def _cpu_seconds() -> float:
    times = os.times()
    return times.user + times.system + times.children_user + times.children_system


def main(arguments: list[str] | None = None, page: Path = PAGE) -> None:
    options = _options(arguments)
    if not options.sets:
        print("No FOLDER was named, so Set5 and Set14 are skipped.", file=sys.stderr)

    with tempfile.TemporaryDirectory() as discarded:
        docs = Path(discarded) if options.print else page.parent
        run = Run(options.sets, docs, options.data, options.networks)
        for name, (title, measure) in SECTIONS.items():
            if name not in options.only:
                continue
            print(f"Measuring {name}", end="", file=sys.stderr, flush=True)
            before = _cpu_seconds()
            text = section_text(title, measure(run))
            print(f": {_cpu_seconds() - before:.0f} s of CPU time", file=sys.stderr)
            if options.print:
                print(text, end="\n\n", flush=True)
            else:  # after each section, so that an interruption loses little
                with FileLock(cache_folder() / "benchmark.lock"):  # runs may go side by side
                    _renew(page, name, text)


if __name__ == "__main__":
    main()
