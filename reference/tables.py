"""Reads and writes the tables that the plugin compiles in."""

from functools import cache
from pathlib import Path

import numpy as np

METHODS = Path(__file__).parents[1] / "cython_src" / "methods"


def table_path(name):
    method = "denoise" if name == "judge" else name.rpartition("_")[2]
    method = method if method in ("deinterlace", "denoise") else "upscale"
    return METHODS / method / "tables" / f"{name}.table"


def write_weights(name, weights):
    lines = ["# Written by scripts/train."]
    for label, array in weights.items():
        lines.append(f"# {label} {' '.join(map(str, array.shape))}")
        rows = array.reshape(-1, array.shape[-1])
        lines += [" ".join(f"{value:.5g}" for value in row) for row in rows]
    table_path(name).write_text("\n".join(lines) + "\n")
    read_weights.cache_clear()


@cache
def read_weights(name):
    weights = {}
    for section in table_path(name).read_text().split("# ")[2:]:
        heading, numbers = section.split("\n", 1)
        label, *shape = heading.split()
        weights[label] = np.array(numbers.split(), float).reshape([int(n) for n in shape])
    return weights
