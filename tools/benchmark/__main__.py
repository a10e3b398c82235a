"""Measures quality and speed, and writes docs/benchmarks.md."""

import argparse
import sys
import tempfile
from pathlib import Path

from .page import PAGE, Run, page_text, section_text, sections_in
from .quality.pictures import SET_FACTORS, SETS, set_pairs
from .sections import SECTIONS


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
        "--only",
        nargs="+",
        choices=SECTIONS,
        default=list(SECTIONS),
        metavar="SECTION",
        help="measure these and keep the rest of the page: %(choices)s",
    )
    parser.add_argument("--print", action="store_true", help="print, and write nothing")
    options = parser.parse_args(arguments)
    if options.sets:
        try:
            for name in SETS:
                for factor in SET_FACTORS:
                    set_pairs(options.sets, name, factor)
        except OSError as error:
            parser.error(str(error))
    return options


def main(arguments: list[str] | None = None, page: Path = PAGE) -> None:
    options = _options(arguments)
    if not options.sets:
        print("No FOLDER was named, so Set5 and Set14 are skipped.", file=sys.stderr)

    texts = sections_in(page.read_text("utf-8")) if page.exists() else {}
    with tempfile.TemporaryDirectory() as discarded:
        run = Run(options.sets, docs=Path(discarded) if options.print else page.parent)
        for name, (title, measure) in SECTIONS.items():
            if name not in options.only:
                continue
            print(f"Measuring {name}", file=sys.stderr)
            texts[name] = section_text(title, measure(run))
            if options.print:
                print(texts[name], end="\n\n", flush=True)
            else:  # after each section, so that an interruption loses little
                page.parent.mkdir(exist_ok=True)
                page.write_text(page_text({n: texts[n] for n in SECTIONS if n in texts}), "utf-8")


if __name__ == "__main__":
    main()
