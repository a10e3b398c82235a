"""A user's new environment, which sees neither the checkout nor the developer's own."""

import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import av

SCRIPT = """
import vapoursynth as vs
clip = vs.core.std.BlankClip(format=vs.YUV420P8, width=64, height=48, length=3, color=[90, 60, 200])
vs.core.vsupscale.Upscale(clip).set_output()
"""


@dataclass(frozen=True)
class Environment:
    folder: Path

    @classmethod
    def create(cls, folder, python=sys.executable):
        subprocess.run([python, "-m", "venv", folder / "env"], check=True)
        return cls(folder)

    def run(self, *command):
        """With a home of its own, so that files left there show."""
        bare = {"PATH": f"{self.folder}/env/bin:{os.defpath}", "HOME": str(self.folder)}
        options = {"env": bare, "cwd": self.folder, "text": True, "stdout": subprocess.PIPE}
        return subprocess.run(command, check=True, **options).stdout.strip()

    def pip(self, *arguments):
        command = [self.folder / "env/bin/pip", "--quiet", "--disable-pip-version-check"]
        subprocess.run([*command, *arguments], check=True, cwd=self.folder)

    def has_plugin(self):
        question = "from vapoursynth import core; print(hasattr(core, 'vsupscale'))"
        return self.run("python", "-c", question) == "True"


def assert_video(path, width, height):
    with av.open(path) as video:
        frames = [frame.to_ndarray(format="yuv444p") for frame in video.decode(video=0)]
    assert [frame.shape for frame in frames] == [(3, height, width)] * 3
    assert all(abs(frame.mean(axis=(1, 2)) - [90, 60, 200]).max() < 1 for frame in frames)


def assert_works(user):
    assert user.has_plugin()
    (user.folder / "double.vpy").write_text(SCRIPT)
    ffmpeg = user.run("python", "-c", "import imageio_ffmpeg as f; print(f.get_ffmpeg_exe())")
    pipe = 'vspipe -c y4m double.vpy - | "$0" -v error -i - -c:v ffv1 piped.mkv'
    user.run("bash", "-o", "pipefail", "-c", pipe, ffmpeg)
    assert_video(user.folder / "piped.mkv", 128, 96)
    user.run("vsupscale", "convert", "piped.mkv", "converted.mkv", "--factor", "1.5")
    assert_video(user.folder / "converted.mkv", 192, 144)


def assert_uninstalls(user):
    user.pip("uninstall", "--yes", "vsupscale")
    assert not list(user.folder.rglob("*vsupscale*"))
    assert not user.has_plugin()
