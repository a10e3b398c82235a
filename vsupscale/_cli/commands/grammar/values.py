"""Reads each option's value, and states the rule when it refuses one."""

import argparse
import math
import re
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

from vsupscale import _methods
from vsupscale._cli.media.geometry import Rectangle, Size
from vsupscale._cli.options import VALUE_TYPES
from vsupscale._cli.system.output_file import STANDARD_OUTPUT
from vsupscale._device import check_device

_LARGEST_SIDE = 1 << 20
_MOST_TITLES = 99


def _checked[T](rule: str, read: Callable[[str], T], valid: Callable[[T], object] = bool) -> Any:
    """Makes an argparse type."""

    def convert(text: str) -> T:
        try:
            if valid(value := read(text)):
                return value
        except (ValueError, TypeError, ZeroDivisionError):
            pass
        raise argparse.ArgumentTypeError(f"must be {rule}, got {text!r}")

    return convert


def list_of(kind: str) -> Any:
    return _checked(
        "a list with commas", lambda text: [VALUE_TYPES[kind](x.strip()) for x in text.split(",")]
    )


def output(text: str) -> Path:
    """Path would make standard output of ./- as well."""
    return Path(text).absolute() if text != "-" and Path(text) == STANDARD_OUTPUT else Path(text)


def crop(text: str) -> Any:
    return text if text == "auto" else _rectangle(text)


def _exact_rate(text: str) -> Fraction:
    """23.976 and its kin stand for NTSC's rates."""
    rate = Fraction(text.replace(":", "/"))
    ntsc = Fraction(round(rate) * 1000, 1001)
    return ntsc if round(rate) % 6 == 0 and 0 < abs(rate - ntsc) < 0.005 < ntsc else rate


def _seconds(text: str) -> float:
    if not re.fullmatch(r"\d+(:[0-5]?\d){0,2}(\.\d*)?|\.\d+", text):
        raise ValueError
    parts = reversed(text.split(":"))
    return round(math.fsum(float(part) * 60**place for place, part in enumerate(parts)), 6)


def _quotient(text: str) -> Fraction:
    """Either term may have decimals, as in 2.35:1."""
    first, colon, second = text.partition(":")
    return Fraction(first) / Fraction(second if colon else 1)


def _strengths(text: str) -> tuple[float, ...]:
    first, *chroma = map(float, ["1"] if text == "auto" else text.split(","))
    return (first,) if chroma == [first] else (first, *chroma)


def _is_side(side: int) -> bool:
    return 0 < side < _LARGEST_SIDE


def _ratio(example: str) -> Any:
    return _checked(f"a ratio such as {example}", _quotient, lambda ratio: 1 / 100 <= ratio <= 100)


rate = _checked(
    "a rate from 0.001 to 1000, such as 24 or 30000/1001",
    _exact_rate,
    lambda rate: Fraction(1, 1000) <= rate <= 1000,
)
time = _checked("seconds, M:SS or H:MM:SS.sss", _seconds, math.isfinite)
side = _checked("a number of pixels above 0", int, _is_side)
box = _checked(
    "WxH in pixels, such as 1920x1080",
    lambda text: Size(*map(int, re.split("[xX×]", text))),
    lambda size: all(map(_is_side, size)),
)
factor = _checked("a number above 0", float, lambda factor: 0 < factor < math.sqrt(_LARGEST_SIDE))
pixel_shape, frame_shape = _ratio("32:27"), _ratio("4:3")
_rectangle = _checked(
    "X,Y,W,H in pixels, such as 0,60,720,360",
    lambda text: Rectangle(*map(int, text.split(","))),
    lambda box: min(box.left, box.top) >= 0 and min(box.width, box.height) > 0,
)
strengths = _checked(
    "auto, or STRENGTH[,CHROMA] from 0 to 2, such as 0.5,1",
    _strengths,
    lambda strengths: len(strengths) <= 2 and all(0 <= each <= 2 for each in strengths),
)
title = _checked(f"a number from 1 to {_MOST_TITLES}", int, lambda n: 0 < n <= _MOST_TITLES)
method = _checked(
    f"one of {', '.join(_methods.FILTER_NAMES)}",
    lambda text: _methods.filter_name(text.replace("-", "_")),
)
device = _checked("cpu, cuda, cuda:N or auto", check_device)
