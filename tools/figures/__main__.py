"""The command behind scripts/figures."""

import argparse
from pathlib import Path

from .catalogue import FIGURES
from .sheet import draw

IMAGES = Path(__file__).parents[2] / "docs" / "images"


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/figures")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(FIGURES)}")
    parser.add_argument("--output", type=Path, default=IMAGES, metavar="FOLDER")
    options = parser.parse_args()
    if unknown := set(options.names) - set(FIGURES):
        parser.error(f"NAME must be one of {', '.join(FIGURES)}; got {unknown.pop()}")
    options.output.mkdir(parents=True, exist_ok=True)
    for name in options.names or FIGURES:
        path = options.output / f"{name}.png"
        draw(FIGURES[name]).save(path, optimize=True)
        print(f"Wrote {path}, {path.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
