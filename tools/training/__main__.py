"""Refits some of Upscale's tables. Each is fitted on the plugin as it was last built."""

import argparse
from functools import partial

from . import appraisal, correction, doubling

TRAININGS = {
    "first-doubling": partial(doubling.train, later=False),
    "appraisal": appraisal.train,
    "later-doublings": partial(doubling.train, later=True),
    "correction": correction.train,
}

parser = argparse.ArgumentParser(prog="scripts/train", description=__doc__)
parser.add_argument("tables", choices=TRAININGS)
TRAININGS[parser.parse_args().tables]()  # type: ignore[operator]
