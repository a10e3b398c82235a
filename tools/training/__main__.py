"""Trains one of the plugin's tables. scripts/train rebuilds the plugin between them."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

import torch

from . import (
    appraisal,
    caution,
    chroma,
    corpus,
    corrections,
    deinterlacing,
    denoising,
    doubling,
    judging,
)

# Each learns from the tables before it.
TRAININGS: dict[str, Callable[[Path], None]] = {
    "appraisal": appraisal.train,
    "best_first": partial(doubling.train_first, "best", corpus.samples),
    "caution": caution.train,
    "fast_first": partial(doubling.train_first, "fast", caution.with_soft_samples),
    "fast_later": partial(doubling.train_later, "fast"),
    "balanced_first": partial(doubling.train_first, "balanced", caution.with_soft_samples),
    "balanced_later": partial(doubling.train_later, "balanced"),
    "chroma_first": chroma.train_first,
    "chroma_guidance": chroma.train_guidance,
    "best_detail": corrections.train_detail,
    **{f"{p}_fusion": partial(corrections.train_fusion, p) for p in corrections.FUSIONS},
    **{f"{p}_deinterlace": partial(deinterlacing.train, p) for p in deinterlacing.DESIGNS},
    "judge": judging.train,
    **{f"{p}_denoise": partial(denoising.train, p) for p in denoising.DESIGNS},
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
