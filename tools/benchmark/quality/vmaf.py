"""VMAF by the bundled FFmpeg's libvmaf, frame by frame and without its term for motion."""

import json
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from statistics import mean

import imageio_ffmpeg

from tools.clips import Plane

MODEL = r"version=vmaf_v0.6.1\:motion.motion_force_zero=true"


def _scores(compared: list[tuple[Plane, Plane]]) -> list[float]:
    height, width = compared[0][0].shape
    command = [imageio_ffmpeg.get_ffmpeg_exe(), "-nostdin", "-v", "error"]
    with tempfile.TemporaryDirectory() as folder:
        for side, name in enumerate(("results", "truths")):
            Path(folder, name).write_bytes(b"".join(both[side].tobytes() for both in compared))
            command += ["-f", "rawvideo", "-pix_fmt", "gray", "-s", f"{width}x{height}", "-i", name]
        # Tagged as limited, the samples reach the filter as they are.
        as_luma = "setrange=limited,scale=out_range=limited,format=yuv420p"
        vmaf = f"libvmaf=model='{MODEL}':log_fmt=json:log_path=log"
        command += ["-lavfi", f"[0]{as_luma}[a];[1]{as_luma}[b];[a][b]{vmaf}", "-f", "null", "-"]
        subprocess.run(command, cwd=folder, check=True)
        frames = json.loads(Path(folder, "log").read_text())["frames"]
    return [frame["metrics"]["vmaf"] for frame in frames]


def mean_vmaf(compared: Iterable[tuple[Plane, Plane]]) -> float:
    """Of 8-bit results beside their originals."""
    by_size = defaultdict(list)
    for result, truth in compared:
        by_size[truth.shape].append((result, truth))
    return mean(score for group in by_size.values() for score in _scores(group))
