"""Reads and writes the tables that Upscale compiles in."""

from functools import cache
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parents[1] / "cython_src" / "methods" / "upscale" / "tables"


def write_weights(name, weights):
    lines = ["# Written by scripts/train."]
    for label, array in weights.items():
        lines.append(f"# {label} {' '.join(map(str, array.shape))}")
        rows = array.reshape(-1, array.shape[-1])
        lines += [" ".join(f"{value:.5g}" for value in row) for row in rows]
    (FOLDER / f"{name}.table").write_text("\n".join(lines) + "\n")
    read_weights.cache_clear()


@cache
def read_weights(name):
    weights = {}
    for section in (FOLDER / f"{name}.table").read_text().split("# ")[2:]:
        heading, numbers = section.split("\n", 1)
        label, *shape = heading.split()
        weights[label] = np.array(numbers.split(), float).reshape([int(n) for n in shape])
    return weights
