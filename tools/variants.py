"""Runs a function in a new process whose core has one chosen vector variant of the plugin."""

import atexit
import multiprocessing
import shutil
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import vapoursynth as vs

from tools.plugin_build.targets import BASELINE, this_system

PLUGINS = Path(vs.__file__).parent / "plugins"
SYSTEM = this_system()
LIBRARIES = {each.name: PLUGINS / "vsupscale" / SYSTEM.library(each) for each in SYSTEM.variants}


def loaded_variant() -> str:
    return str(vs.core.vsupscale.Version()["variant"])


def runnable_variants() -> list[str]:
    """Those that were built, up to the one that VapourSynth chose as the best for this CPU."""
    names = list(LIBRARIES)
    return [name for name in names[: names.index(loaded_variant()) + 1] if LIBRARIES[name].exists()]


class _NoAutoLoading(vs.EnvironmentPolicy):  # type: ignore[misc]
    def on_policy_registered(self, special_api: vs.EnvironmentPolicyAPI) -> None:
        self._environment = special_api.create_environment(vs.DISABLE_AUTO_LOADING)
        atexit.register(special_api.destroy_environment, self._environment)

    def get_current_environment(self) -> vs.EnvironmentData:
        return self._environment

    def set_environment(self, environment: vs.EnvironmentData | None) -> vs.EnvironmentData:
        return self._environment


def _load_only(library: Path) -> None:
    vs.register_policy(_NoAutoLoading())
    for path in (library, *PLUGINS.glob(f"*{SYSTEM.suffix}")):
        vs.core.std.LoadPlugin(str(path))


def in_variant[Result](
    variant: str | Path, function: Callable[..., Result], *arguments: Any
) -> Result:
    """`function(*arguments)` where `vs.core` has that variant, or the library at that path.

    The function must be importable by name, and its arguments and result must pickle.
    znedi3 and bestsource are loaded too.
    """
    with tempfile.TemporaryDirectory() as folder:
        # Beside its siblings, VapourSynth would swap the library for the best of them.
        alone = Path(folder) / SYSTEM.library(BASELINE)
        shutil.copy(LIBRARIES[variant] if isinstance(variant, str) else variant, alone)
        fresh = multiprocessing.get_context("spawn")
        with ProcessPoolExecutor(1, fresh, _load_only, (alone,)) as process:
            return process.submit(function, *arguments).result()
