"""Turns cython_src/ into one VapourSynth plugin library for each vector variant."""

from .libraries import build_plugin
from .targets import BuildError

__all__ = ["BuildError", "build_plugin"]
