"""Trains one of Upscale's tables. scripts/train rebuilds the plugin between them."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

import torch

from . import appraisal, caution, chroma, corrections, doubling

# Each learns from the tables before it.
TRAININGS: dict[str, Callable[[Path], None]] = {
    "appraisal": appraisal.train,
    **{f"{p}_first": partial(doubling.train_first, p) for p in doubling.UNITS},
    **{f"{p}_later": partial(doubling.train_later, p) for p in doubling.UNITS},
    "chroma_first": chroma.train_first,
    "chroma_guidance": chroma.train_guidance,
    "caution": caution.train,
    "best_detail": corrections.train_detail,
    **{f"{p}_fusion": partial(corrections.train_fusion, p) for p in corrections.FUSIONS},
}

parser = argparse.ArgumentParser(prog="scripts/train", description=__doc__)
parser.add_argument("folder", type=Path, help="holds photos, art and video")
parser.add_argument("table", choices=TRAININGS, nargs="?", help="without one, lists them in order")
options = parser.parse_args()
if options.table:
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    try:
        TRAININGS[options.table](options.folder)
    except OSError as error:
        parser.error(str(error))
else:
    print(*TRAININGS)
