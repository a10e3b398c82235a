"""Memory stays level, and running out of it is an error like any other."""

import ctypes
import gc
import itertools
import re
from dataclasses import replace
from pathlib import Path

import pytest
import vapoursynth as vs

from tests.plugin.failures import failures_of
from tests.plugin.sources import blank, photo, spliced
from tests.plugin.test_errors import bad_calls
from tools.variants import in_variant, loaded_variant

resource = pytest.importorskip("resource", reason="needs glibc 2.33")

MEGABYTE = 2**20
LIBC = ctypes.CDLL(None)

pytestmark = pytest.mark.skipif(not hasattr(LIBC, "mallinfo2"), reason="needs glibc 2.33")


class HeapReport(ctypes.Structure):
    _fields_ = [("counts", ctypes.c_size_t * 10)]


def heap_in_use():
    """Bytes that malloc has handed out, which shows leaks far smaller than the RSS would."""
    gc.collect()
    LIBC.mallinfo2.restype = HeapReport
    counts = LIBC.mallinfo2().counts
    mapped, in_heaps = counts[4], counts[7]
    return mapped + in_heaps


def pull(clip):
    clip.std.SetVideoCache(mode=0)
    for _ in clip.frames(close=True):
        pass


def with_alpha(clip):
    return clip.std.ClipToProp(blank(vs.GRAY8, clip.width, clip.height), "_Alpha")


def bytes_kept_by_each(work, count):
    work(count // 10)  # fills the caches
    before = heap_in_use()
    work(count)
    return (heap_in_use() - before) / count


def bytes_kept(make):
    vs.core.num_threads = 1
    clip = with_alpha(photo("420", 8, 8))
    looped = clip * 2000
    long = make(looped)
    for node in (looped, long):
        node.std.SetVideoCache(mode=0)

    def make_and_drop(count):
        for _ in range(count):
            make(clip).get_frame(0)

    def refuse(count):
        for bad in [blank(vs.GRAY8, 40000, 1), blank(_FieldBased=3)] * count:
            with pytest.raises(vs.Error, match=f"^{make.name}: "):
                make(bad).get_frame(0)

    return {
        "frame": bytes_kept_by_each(lambda count: pull(long[:count]), 2000),
        "filter": bytes_kept_by_each(make_and_drop, 200),
        "refusal": bytes_kept_by_each(refuse, 200),
        "failed allocation": bytes_kept_by_each(lambda count: failures_of(make, clip, count), 100),
    }


def test_memory_is_level_over_many_frames_and_filters(any_filter, monkeypatch):
    # Each thread's cache of freed blocks would count as in use.
    monkeypatch.setenv("GLIBC_TUNABLES", "glibc.malloc.tcache_count=0")
    kept = in_variant(loaded_variant(), bytes_kept, any_filter)
    assert max(kept.values()) < 8, kept  # malloc's smallest block is 32


def test_plans_and_scratch_are_bounded_over_many_sizes(scale):
    sizes = list(itertools.product(range(8, 24), repeat=2))
    result = scale(spliced([blank(vs.GRAY8, *size) for size in sizes]), 32, 32)
    empty = heap_in_use()
    pull(result[:24])
    for_a_few = heap_in_use() - empty
    pull(result[24:])
    assert heap_in_use() - empty < 3 * for_a_few


@pytest.mark.parametrize("family", ["420", "RGB"])
def test_a_failed_allocation_is_an_error_and_the_next_try_works(any_filter, family):
    clip = with_alpha(photo(family, 12, 12, _FieldBased=1))
    stages = failures_of(any_filter, clip, most=100)
    assert stages["call"] >= 1 and stages["frame"] >= 20


def outcome(scale, clip, **arguments):
    try:
        result = scale(clip, **arguments)
    except vs.Error as error:
        return f"call: {error}"
    try:
        return f"width {result.get_frame(0).width}"
    except vs.Error as error:
        return f"frame: {error}"


def outcomes_under_a_cap(scale):
    vs.core.num_threads = 1
    scale(blank()).get_frame(0)
    large = blank(vs.GRAY8, 8192, 4096).std.BlankClip(keep=True)
    large.get_frame(0)
    if scale.radius:  # moving the neighbours would run out of memory before the plugin does
        scale = replace(scale, motion=lambda n, f: f)
    size = re.search(r"VmSize:\s+(\d+) kB", Path("/proc/self/status").read_text())
    cap = int(size[1]) * 1024 + 64 * MEGABYTE
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
    return {
        "bad": [outcome(scale, blank(*clip), **given) for clip, given, _ in bad_calls(scale)],
        "largest frame": outcome(scale, blank(vs.RGBS, 128, 128), factor=256),
        "large frame": outcome(scale, large),
        "large scratch": outcome(scale, large, factor=1.2),
        "widest window": outcome(
            scale, blank(), width=2, height=2, src_width=1024, src_height=1024
        ),
        "afterwards": outcome(scale, blank()),
    }


def test_under_a_memory_cap(scale):
    outcomes = in_variant(loaded_variant(), outcomes_under_a_cap, scale)
    no_memory = f"frame: {scale.name}: out of memory"
    assert outcomes == {
        "bad": [f"call: {scale.name}: {message}" for *_, message in bad_calls(scale)],
        "largest frame": no_memory,
        "large frame": no_memory,
        "large scratch": no_memory,
        "widest window": "width 2",
        "afterwards": "width 32",
    }
