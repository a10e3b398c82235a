"""`vsupscale info`: what is loaded and found, and how to get what is not."""

import shutil
import sysconfig
from collections.abc import Callable

import vapoursynth as vs

from vsupscale._cli.ffmpeg import program
from vsupscale._cli.system.report import Failure
from vsupscale._device import cuda_status
from vsupscale._methods import plugin


def run(options: None) -> None:
    checks: dict[str, Callable[[], str]] = {
        "VapourSynth": lambda: f"{vs.__version__}, {vs.core.num_threads} threads",
        "Plugin": lambda: "{version}, {variant} variant".format(**plugin().Version()),
        "bestsource": _bestsource,
        "FFmpeg": lambda: f"{program.version(program.executable())}, {program.executable()}",
        "vspipe": _vspipe,
        "bwdif": lambda: _optional("bwdif", "--deinterlacer bwdif"),
        "vivtc": lambda: _optional("vivtc", "--deinterlace"),
        "znedi3": lambda: _optional("znedi3", "compare"),
        "CUDA": cuda_status,
    }
    missing = []
    for name, check in checks.items():
        try:
            status = check()
        except (Failure, vs.Error, OSError) as error:
            status = str(error)
            missing.append(name)
        print(f"{name:12} {status}")
    if missing:
        raise Failure(f"convert cannot run without: {', '.join(missing)}")


def _bestsource() -> str:
    if not hasattr(vs.core, "bs"):
        raise Failure("not loaded: pip install vapoursynth-bestsource")
    return "{}.{}".format(*vs.core.bs.version)


def _vspipe() -> str:
    return shutil.which("vspipe") or (
        f"not on PATH; only scripts need it: add {sysconfig.get_path('scripts')} to PATH"
    )


def _optional(plugin: str, user: str) -> str:
    if hasattr(vs.core, plugin):
        return "loaded"
    return f"not loaded; only {user} uses it: pip install vapoursynth-{plugin}"
