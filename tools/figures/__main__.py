"""The command behind scripts/figures."""

import argparse
import shutil
from pathlib import Path

from . import tape
from .catalogue import FIGURES
from .sheet import draw

IMAGES = Path(__file__).parents[2] / "docs" / "images"
NAMES = [*FIGURES, tape.NAME]


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/figures")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}")
    parser.add_argument(
        "--data",
        type=Path,
        metavar="FOLDER",
        help=f"for {tape.NAME}: holds {tape.TAPE} and {tape.LICENCE}, which are "
        "sony_good_quality.dv of github.com/JohnstonJ/dv-toolbox and that project's licence",
    )
    parser.add_argument("--output", type=Path, default=IMAGES, metavar="FOLDER")
    options = parser.parse_args()
    if unknown := set(options.names) - set(NAMES):
        parser.error(f"NAME must be one of {', '.join(NAMES)}; got {unknown.pop()}")
    options.names = options.names or (NAMES if options.data else list(FIGURES))
    for part in (tape.TAPE, tape.LICENCE) if tape.NAME in options.names else ():
        if not (options.data and (options.data / part).is_file()):
            parser.error(f"{tape.NAME} needs --data, with a folder that holds {part}")
    return options


def main() -> None:
    options = _options()
    options.output.mkdir(parents=True, exist_ok=True)
    for name in options.names:
        path = options.output / f"{name}.png"
        if name == tape.NAME:
            picture = tape.draw_tape(options.data / tape.TAPE)
            shutil.copyfile(options.data / tape.LICENCE, path.with_suffix(".LICENSE"))
        else:
            picture = draw(FIGURES[name])
        picture.save(path, optimize=True)
        print(f"Wrote {path}, {path.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
