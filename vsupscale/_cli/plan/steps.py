"""Filter calls as data, so that `convert` runs exactly what `script` prints."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from enum import Enum
from operator import attrgetter
from typing import Any

import vapoursynth as vs

from vsupscale._device import CPU, run_filter
from vsupscale._methods import FILTER_NAMES

_MOVES_SAMPLES = ("std.Crop", "std.Transpose", "std.Flip", "std.AddBorders", "bwdif.")
_LINE_LENGTH = 100


@dataclass(frozen=True)
class Step:
    function: str | Callable[..., vs.VideoNode]  # under `core`, such as "std.Crop", or a recipe
    arguments: dict[str, Any] = field(
        default_factory=dict
    )  # a recipe's may be steps, of the same clip
    reason: str = ""
    device: str = CPU

    def apply(self, clip: vs.VideoNode, has_alpha: bool) -> vs.VideoNode:
        if callable(self.function):
            arguments = {
                name: value.apply(clip, has_alpha) if isinstance(value, Step) else value
                for name, value in self.arguments.items()
            }
            return self.function(clip, **arguments)
        namespace, name = self.function.split(".")
        if namespace == "vsupscale" and name in FILTER_NAMES.values() and has_alpha:
            from vsupscale._alpha import run_filter_with_alpha

            return run_filter_with_alpha(name, clip, self.arguments, self.device)
        if namespace == "vsupscale":
            return run_filter(name, clip, self.arguments, self.device)
        function = attrgetter(self.function)(vs.core)
        result: vs.VideoNode = function(clip, **self.arguments)
        if has_alpha and self.function.startswith(_MOVES_SAMPLES):  # they leave _Alpha as it was
            alpha, arguments = vs.core.std.PropToClip(clip), self.arguments
            if "color" in arguments:  # borders are opaque
                is_float = alpha.format.sample_type == vs.FLOAT
                opaque = 1 if is_float else (1 << alpha.format.bits_per_sample) - 1
                arguments = arguments | {"color": opaque}
            result = vs.core.std.ClipToProp(result, function(alpha, **arguments))
        return result

    def as_python(self) -> str:
        function, arguments = f"core.{self.function}", self.arguments
        definition = ""
        if callable(self.function):
            function, definition = self.function.__name__, inspect.getsource(self.function)
        elif self.device != CPU:
            function = "vsupscale.upscale"
            arguments = arguments | {"method": self.function.split(".")[1], "device": self.device}
        words = ["clip", *(f"{name}={_literal(name, value)}" for name, value in arguments.items())]
        line = f"clip = {function}({', '.join(words)})"
        if len(line) > _LINE_LENGTH:
            line = "\n".join([f"clip = {function}(", *(f"    {word}," for word in words), ")"])
        line = f"# {self.reason}\n{line}" if self.reason else line
        return f"\n\n{definition}\n\n{line}" if definition else line


def apply_steps(steps: Iterable[Step], clip: vs.VideoNode, has_alpha: bool = False) -> vs.VideoNode:
    for step in steps:
        clip = step.apply(clip, has_alpha)
    return clip


_CONSTANTS: dict[str, type[Enum]] = {
    "format": vs.PresetVideoFormat,
    "matrix": vs.MatrixCoefficients,
    "_Matrix": vs.MatrixCoefficients,
    "_Range": vs.Range,
    "chromaloc": vs.ChromaLocation,
    "_FieldBased": vs.FieldBased,
}


def _literal(name: str, value: object) -> str:
    if isinstance(value, Step):
        words = (f"{key}={_literal(key, each)}" for key, each in value.arguments.items())
        return f"core.{value.function}(clip, {', '.join(words)})"
    named = (member.name for member in _CONSTANTS.get(name, ()) if member.value == value)
    return next((f"vs.{constant}" for constant in named), ascii(value))
