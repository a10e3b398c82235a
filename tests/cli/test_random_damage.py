"""However a recording is spliced, damaged and remuxed, the result plays as FFmpeg plays it."""

import os
import random
import subprocess
from pathlib import Path

import numpy as np
import pytest

from tests.cli.media import ffmpeg, read
from tests.cli.recordings import (
    AS_IT_IS,
    EXACTLY,
    FRAME,
    H264,
    MPEG2,
    PERIOD,
    in_step,
    join,
    lumas,
    record,
    transport_packets,
)

FIRST_SEED, SEEDS = map(int, os.environ.get("VSUPSCALE_DAMAGE_SEEDS", "0+8").split("+"))
OTHER_FILES = [
    ("flv", f"{H264} -c:a aac"),
    ("mkv", "-c:v ffv1 -level 3 -c:a flac"),
    ("mp4", f"{H264} -c:a aac"),
    ("avi", "-c:v mpeg4 -q:v 2 -bf 2 -c:a mp3"),
    ("vob", f"{MPEG2} -c:a ac3"),
    ("mov", "-c:v mjpeg -q:v 2 -c:a pcm_s16le"),
    ("wmv", "-q:v 2"),
    ("mxf", MPEG2),
]


def spliced(chance):
    """The second part's clock is half a period out, so that no beep fits another part's flash."""
    coding = f"{chance.choice([MPEG2, H264])} -c:a {chance.choice(['mp2', 'ac3', 'aac'])}"
    coding += " -pes_payload_size 600"
    packets = transport_packets(record("a.ts", f"{coding} -output_ts_offset 40", 3 * PERIOD))
    if chance.random() < 0.3:
        return packets
    start = 40 + PERIOD * chance.choice([-45.5, -3.5, 0.5, 4.5, 90.5])
    ffmpeg(f"-i a.ts -c copy -pes_payload_size 600 -output_ts_offset {start} b.ts")
    more = transport_packets(Path("b.ts").read_bytes())
    if chance.random() < 0.5:  # not between frames
        packets, more = packets[: -chance.randrange(1, 60)], more[chance.randrange(60) :]
    return packets + more


def damaged(packets, chance):
    for _ in range(chance.randrange(4)):
        at = chance.randrange(len(packets) // 5, len(packets))
        if chance.random() < 0.6:
            del packets[at : at + chance.choice([1, 2, 5, 40])]
        else:
            start = chance.randrange(4, 180)
            packets[at] = packets[at][:start] + chance.randbytes(8) + packets[at][start + 8 :]
    return packets


def remuxed(chance):
    name = f"in.{chance.choice(['ts', 'ts', 'ts', 'mkv', 'mp4'])}"
    try:
        name == "in.ts" or ffmpeg(f"-v quiet -i in.ts -c copy {name}")
    except subprocess.CalledProcessError:
        return "in.ts"
    return name


def are_alike(one, other):
    return np.abs(one.astype(int) - other).mean() < 2


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + SEEDS))
def test_every_frame_arrives_with_its_sound(vsupscale, either_ffmpeg, seed):
    chance = random.Random(seed)
    either_ffmpeg(seed)
    join("in.ts", *damaged(spliced(chance), chance))
    source, result = remuxed(chance), f"out.{chance.choice(['mkv', 'mp4', 'mov', 'ts', 'avi'])}"
    coding = "" if result == "out.avi" else EXACTLY
    printed = vsupscale(f"convert {source} {result} {AS_IT_IS} -- {coding}").err
    assert printed.count("damaged") <= 1

    expected, frames = lumas(source), lumas(result)
    found = patched = 0
    for n, frame in enumerate(frames):
        is_next = found < len(expected) and are_alike(frame, expected[found])
        if is_next or not np.array_equal(frame, frames[n - 1]):  # else it stands for a lost one
            found, patched = found + 1, patched + (not is_next)
    assert found == len(expected) > 30
    # What shows through a hole differs even between two runs of FFmpeg, up to the next key frame.
    assert patched <= (10 if "patched" in printed else 0)
    pairs = in_step(source, FRAME / 2)
    assert in_step(result, by_count=result in ("out.avi", "out.mov")) >= pairs > 0


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + SEEDS))
def test_no_frame_is_lost_to_spoilt_bytes_in_other_containers(vsupscale, seed):
    chance, (extension, coding) = random.Random(seed), OTHER_FILES[seed % len(OTHER_FILES)]
    data = bytearray(record(name := f"in.{extension}", coding))
    for _ in range(3):
        at, size = chance.randrange(len(data) // 5, len(data) * 4 // 5), chance.choice([8, 900])
        data[at : at + size] = chance.choice([bytes, chance.randbytes])(size)
    join(name, data)
    vsupscale(f"convert {name} out.mkv --salvage {AS_IT_IS} -- {EXACTLY}")
    assert 40 >= len(read("out.mkv").frames) >= len(lumas(name)) > 5
    assert in_step("out.mkv") >= in_step(name, FRAME / 2)
