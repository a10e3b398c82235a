"""Refits one of Upscale's tables. Each is fitted on the plugin as it was last built."""

import argparse
from importlib import import_module

parser = argparse.ArgumentParser(prog="scripts/train", description=__doc__)
parser.add_argument("table", choices=["recipe", "appraisal", "correction"])
import_module(f"tools.training.{parser.parse_args().table}").train()
