"""Runs a .vpy script as vspipe does, and takes its first output."""

import os
import sys
import threading
import traceback
from contextlib import chdir, redirect_stdout
from dataclasses import dataclass, replace
from pathlib import Path

import vapoursynth as vs

from vsupscale._cli.source.frames import Decoded, Frames
from vsupscale._cli.system.report import Failure

_one_at_a_time = threading.Lock()  # a process has one current folder and one set of outputs


@dataclass(frozen=True, kw_only=True)
class ScriptFrames(Frames):
    """`path` is the file with the other tracks, if there is one."""

    script: Path
    code: bytes  # so that every worker runs the same, though the file is edited meanwhile
    is_script: bool = True

    @property
    def files(self) -> list[Path]:
        return [self.script]

    def absolute(self) -> "ScriptFrames":
        return replace(self, path=self.path.absolute(), script=self.script.absolute())

    def open(self) -> Decoded:
        return run_script(self.script, self.code)[0], [], 1


def is_script(path: Path) -> bool:
    return path.suffix.lower() == ".vpy" and not path.is_dir()


def run_script(path: Path, code: bytes) -> tuple[vs.VideoNode, bool]:
    """Returns the clip, and whether the script has put out sound too."""
    name = os.fspath(path.absolute())
    folder = os.fspath(path.absolute().parent)
    with _one_at_a_time, chdir(folder), redirect_stdout(sys.stderr):  # OUT may be standard output
        vs.clear_outputs()
        sys.path.insert(0, folder)
        try:
            exec(compile(code, name, "exec"), {"__name__": "__vapoursynth__", "__file__": name})
            outputs = [output for _, output in sorted(vs.get_outputs().items())]
        except (Exception, SystemExit) as error:
            raise Failure(_explained(error, path, name, code)) from None
        finally:
            sys.path[:] = [each for each in sys.path if each is not folder]
            vs.clear_outputs()
    videos = [each for each in outputs if isinstance(each, vs.VideoOutputTuple)]
    if not videos:
        raise Failure(f"{path} puts out no video: end it with clip.set_output()")
    clip, alpha = videos[0].clip, videos[0].alpha
    if clip.format.sample_type == vs.FLOAT and clip.format.bits_per_sample == 16:
        clip = vs.core.resize.Point(clip, format=clip.format.replace(bits_per_sample=32))
    return vs.core.std.ClipToProp(clip, alpha) if alpha else clip, len(videos) < len(outputs)


def _explained(error: BaseException, path: Path, name: str, code: bytes) -> str:
    """With the script's own line, even if the error arose in what that line calls."""
    calls = [call for call in traceback.extract_tb(error.__traceback__) if call.filename == name]
    number, reason = calls[-1].lineno if calls else None, str(error)
    if isinstance(error, SyntaxError) and error.filename == name:
        number, reason = error.lineno, error.msg
    if not isinstance(error, vs.Error):
        reason = f"{type(error).__name__}: {reason}"
    if not number:
        return f"{path}: {reason}"
    line = b"".join(code.splitlines()[number - 1 : number]).decode(errors="replace").strip()
    return f"{path}, line {number}: {reason}\n    {line}"
