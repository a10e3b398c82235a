"""640×360 to 1920×1080 in colour, from a coded file through vspipe."""

import re
import subprocess
from pathlib import Path

from tools.benchmark import footage
from tools.cache import cached_file

FRAMES = 48
SCRIPT = Path(__file__).with_name("pipe.vpy")


def _write_source(target: Path) -> None:
    options = ["-an", "-vf", "scale=640:360", "-c:v", "libx264", "-crf", "18"]
    footage.ffmpeg("-i", footage.footage_file("bigbuckbunny"), *options, target)


def vspipe_rate(contender: str, frames: int = FRAMES) -> float:
    """Frames per second as vspipe reports them, with all threads."""
    values = {
        "project": Path(__file__).parents[3],
        "source": cached_file("footage/bigbuckbunny-640x360.mkv", _write_source),
        "contender": contender,
    }
    command = ["vspipe", "--container", "y4m", "--end", str(frames - 1), str(SCRIPT), "-"]
    command += [part for name, value in values.items() for part in ("--arg", f"{name}={value}")]
    done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    rate = re.search(r"\(([\d.]+) fps\)", done.stderr)
    if done.returncode or not rate:
        raise RuntimeError(f"vspipe failed on {contender}:\n{done.stderr}")
    return float(rate[1])
