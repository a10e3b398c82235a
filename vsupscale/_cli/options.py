"""What the user asks for. The grammar makes it, and nothing changes it afterwards."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal

from vsupscale import _methods
from vsupscale._cli.ffmpeg.user_options import UserOptions
from vsupscale._cli.media.geometry import Rectangle, Size
from vsupscale._cli.system.report import Failure
from vsupscale._device import CPU

type Deinterlacing = Literal["auto", "double", "single", "ivtc"]
type Deinterlacer = Literal["vsupscale", "bwdif"]
type FilterArguments = Mapping[str, int | float | str | list[int] | list[float] | list[str]]

FIELD_ORDERS = {"progressive": 0, "bff": 1, "tff": 2}  # the values of _FieldBased
VALUE_TYPES: dict[str, type] = {"int": int, "float": float, "data": str}

# The commands work these out themselves, from the size options, --depth and --crop.
_GEOMETRY = re.compile(r"clip|width|height|format|factor|src_\w+")


@dataclass(frozen=True)
class Options:
    """None stands for an option that is not given."""

    input: Path
    output: Path = Path()  # `script` names its own
    overwrite: bool = False

    title: int | None = None
    tracks: Path | None = None
    salvage: bool = False
    start: float | None = None
    end: float | None = None
    fps: Fraction | None = None
    sar: Fraction | None = None
    dar: Fraction | None = None
    field_order: str | None = None

    deinterlace: Deinterlacing | None = None
    deinterlacer: Deinterlacer | None = None
    crop: Rectangle | None = None
    cuts_bars: bool = False
    denoise: tuple[float, ...] | None = None  # the strength, and chroma's if that is another

    factor: float | None = None
    width: int | None = None
    height: int | None = None
    fit: Size | None = None
    pad: bool = False
    depth: int | None = None

    method: str = _methods.filter_name(_methods.DEFAULT_METHOD)
    filter_arguments: FilterArguments = field(default_factory=dict)
    device: str = CPU

    ffmpeg: UserOptions = field(default_factory=UserOptions)
    resume: bool = False
    cluster: str | None = None
    to: Sequence[str] = ()

    # No flag sets these.
    names_one_file: bool = False  # OUT does, whatever % it has, as in a folder
    is_damaged: bool = False  # IN is, though it may not show when it is checked
    literal: bool = False  # nothing is done that changes which frames a recording gives

    @property
    def has_size(self) -> bool:
        """Whether the result's size is given in pixels."""
        return bool(self.width or self.height or self.fit)

    @property
    def chosen_deinterlacer(self) -> Deinterlacer | None:
        return (self.deinterlacer or "vsupscale") if self.deinterlace else None

    @property
    def preset(self) -> FilterArguments:
        """As an argument for each of our filters, if it is given."""
        return {name: value for name, value in self.filter_arguments.items() if name == "preset"}

    def sar_of(self, width: int, height: int) -> Fraction | None:
        """The pixel shape that is asked for, of a frame that is stored at this size."""
        return self.dar * height / width if self.dar else self.sar

    def arguments_for(self, methods: Sequence[str]) -> list[dict[str, Any]]:
        """Gives each method the arguments that it takes, and refuses one that none takes."""
        given = self.filter_arguments
        taken = [{each.name for each in _methods.parameters(method)} for method in methods]
        restores = self.denoise or self.chosen_deinterlacer == "vsupscale"
        for name in given.keys() - set().union(*taken, self.preset if restores else ()):
            users = " or ".join(filter_parameters()[name][1])
            raise Failure(f"{flag_of(name)} goes only with --method {users}")
        return [{name: given[name] for name in given if name in names} for names in taken]


@dataclass(frozen=True)
class CompareOptions(Options):
    frame: int | None = None
    part: Rectangle | None = None  # of the source, to show
    round_trip: bool = False
    methods: Sequence[str] = ()


def filter_parameters() -> dict[str, tuple[_methods.Parameter, list[str]]]:
    """Each argument that an option stands for, with the methods that take it."""
    found: dict[str, tuple[_methods.Parameter, list[str]]] = {}
    for method in _methods.FILTER_NAMES:
        for parameter in _methods.parameters(method):
            if parameter.kind in VALUE_TYPES and not _GEOMETRY.fullmatch(parameter.name):
                found.setdefault(parameter.name, (parameter, []))[1].append(method)
    return found


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")
