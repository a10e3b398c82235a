"""The scaling methods, and what the plugin has registered for each."""

import re
from dataclasses import dataclass
from typing import Any

import vapoursynth as vs

DEFAULT_METHOD = "upscale"
FILTER_NAMES = {
    "upscale": "Upscale",
    "self_examples": "SelfExamples",
    "layered": "Layered",
    "edge_stats": "EdgeStats",
    "siss": "SiSS",
}


@dataclass(frozen=True)
class Parameter:
    """One argument in a filter's signature."""

    name: str
    kind: str  # VapourSynth's name for the type: "int", "float", "data" and so on
    is_list: bool


def plugin() -> Any:
    """Returns `core.vsupscale`, or says why it is missing."""
    if not hasattr(vs.core, "vsupscale"):
        raise vs.Error(
            "the vsupscale plugin is not loaded: reinstall the package into the environment "
            f"that holds VapourSynth, whose plugins are in {vs.get_plugin_dir()}"
        )
    return vs.core.vsupscale


def filter_name(method: str) -> str:
    """Returns the plugin's name for a method, which may be spelled either way."""
    if method in FILTER_NAMES.values():
        return method
    if method not in FILTER_NAMES:
        raise ValueError(f"method must be one of {', '.join(FILTER_NAMES)}, got {method!r}")
    return FILTER_NAMES[method]


def registered_presets() -> list[str]:
    """Returns Upscale's presets. No signature lists them, but its refusal of another does."""
    try:
        plugin().Upscale(vs.core.std.BlankClip(), preset="?")
    except vs.Error as error:
        if listed := re.search(r"must be one of ([\w, ]+);", str(error)):
            return listed[1].split(", ")
        raise
    return []


def parameters(method: str) -> list[Parameter]:
    """Returns the arguments of a method's filter, in order."""
    signature: str = getattr(plugin(), filter_name(method)).signature
    entries = (entry.split(":") for entry in signature.split(";") if entry)
    return [
        Parameter(name, kind.removesuffix("[]"), kind.endswith("[]")) for name, kind, *_ in entries
    ]
