"""What a filter costs at 4K apart from its frames' time, each measured in a new process."""

import re
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

from tools.benchmark.contenders import Enlarge
from tools.clips import Plane, gray_clip, luma_of
from tools.variants import in_variant, loaded_variant

from .sources import full_hd_footage
from .timing import doubled, fetch, page_faults_per_frame, seconds, stream, threads

OUTPUT_SAMPLES = 3840 * 2160


class StartUp(NamedTuple):
    making: float  # seconds
    first_frame: float
    later_frame: float
    later_page_faults: float  # per frame


def _start_up(enlarge: Enlarge, frame: Plane) -> StartUp:
    source = gray_clip(frame)
    with threads(1):
        fetch(source, 0)
        start = perf_counter()
        clip = doubled(enlarge, source)
        making = perf_counter() - start
        first, later = (seconds(partial(fetch, clip, n)) for n in range(2))
    return StartUp(making, first, later, page_faults_per_frame(clip, 2, warm_up=1))


def _peak_memory(enlarge: Enlarge, frame: Plane, count: int) -> int:
    with threads(count):
        stream(doubled(enlarge, gray_clip(frame)), range(2 * count + 1))
    # Not getrusage: its peak starts from the parent's.
    (kilobytes,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(kilobytes) * 1024


def start_up(enlarge: Enlarge) -> StartUp:
    return in_variant(loaded_variant(), _start_up, enlarge, luma_of(full_hd_footage()))


def peak_memory(enlarge: Enlarge, count: int) -> int:
    """The whole process's, in bytes, with `count` threads."""
    return in_variant(loaded_variant(), _peak_memory, enlarge, luma_of(full_hd_footage()), count)
