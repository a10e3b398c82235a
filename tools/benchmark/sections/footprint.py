"""Start-up time, page faults and memory."""

from collections.abc import Iterator

from tools.benchmark.contenders import PRESETS, WITH_NEIGHBOURS, Enlarge, point, znedi3
from tools.benchmark.page import Run, table
from tools.benchmark.speed.footprint import OUTPUT_SAMPLES, peak_memory, start_up

THREADS = (1, 2)


def measure(run: Run) -> Iterator[str]:
    contenders: dict[str, Enlarge] = PRESETS | WITH_NEIGHBOURS
    contenders |= {"znedi3": znedi3, "Point": point}
    yield """1920×1080 to 3840×2160 as GRAY8, each in a new process. The first frame includes the
        first touch of its memory."""
    starts = {name: start_up(enlarge) for name, enlarge in contenders.items()}
    rows = {
        name: {
            "Making the filter, ms": 1e3 * start.making,
            "The first frame, ms": 1e3 * start.first_frame,
            "The second, ms": 1e3 * start.later_frame,
            "Page faults per later frame": start.later_page_faults,
        }
        for name, start in starts.items()
    }
    yield table("", rows, "z.1f")

    yield """The peak is the whole process's resident memory, Python included. Scratch is the peak
        with one frame in flight, less that of a Point resize, which needs next to none."""
    peaks = {name: {n: peak_memory(e, n) for n in THREADS} for name, e in contenders.items()}
    rows = {
        name: {f"Peak with {n} threads, MB": round(peak[n] / 1e6) for n in THREADS[1:]}
        | {"Scratch, bytes per output sample": (peak[1] - peaks["Point"][1]) / OUTPUT_SAMPLES}
        for name, peak in peaks.items()
    }
    yield table("", rows, "z.1f")
