"""Field orders and cadences that change, and what a stream's flags say of them."""

import re
from itertools import cycle
from pathlib import Path

import numpy as np
import pytest

from tests.cli.media import ffmpeg, field_order, read, run_printed
from tests.cli.recordings import AS_IT_IS, join, warnings_in

CODED = "-pix_fmt yuv420p -c:v mpeg2video -q:v 2"


def ramp(rate, pictures, first=0):
    """A soft edge that moves on by two columns with each picture."""
    luma = f"clip(128+(2*(N+{first})+20-X)*4,40,216)"
    return f"nullsrc=320x32:r={rate},trim=end_frame={pictures},geq='{luma}':128:128"


def pictures(name):
    """Which of the ramp's each frame is."""
    levels = np.array([f.to_ndarray()[8:24].mean(axis=0) for f in read(name).frames])
    return np.round((((levels - 40) / 176).sum(axis=1) - 20.5) / 2).astype(int).tolist()


def with_two_orders(tags):
    for name, order, tag, first in zip("ab", ("top", "bottom"), tags, (0, 72), strict=True):
        fields = f"tinterlace=interleave_{order},setfield={tag}"
        ffmpeg(f'-f lavfi -i "{ramp(50, 72, first)},{fields}" {CODED} -flags +ildct {name}.ts')
    join("in.ts", Path("a.ts").read_bytes(), Path("b.ts").read_bytes())


def test_each_frames_own_field_order_is_followed(vsupscale):
    with_two_orders(("tff", "bff"))
    assert not warnings_in(vsupscale(f"convert in.ts out.mkv --deinterlace auto {AS_IT_IS}"))
    assert pictures("out.mkv") == [*range(144)]
    assert "field order changes" in warnings_in(vsupscale(f"convert in.ts 2.mkv {AS_IT_IS}"))[0]


def test_an_order_that_changes_untold_is_warned_of(vsupscale):
    with_two_orders(("tff", "tff"))
    assert "with no tag" in warnings_in(vsupscale("script in.ts --deinterlace double"))[0]


def film_around_video():
    sources = ramp("24000/1001", 40), ramp("30000/1001", 40, 40), ramp("24000/1001", 40, 80)
    graph = "[0]telecine[a];[2]telecine[b];[a][1][b]concat=3,settb=1001/30000,setpts=N"
    inputs = " ".join(f'-f lavfi -i "{each}"' for each in sources)
    ffmpeg(f'{inputs} -filter_complex "{graph}" -r 30000/1001 {CODED} -flags +ildct in.vob')


@pytest.mark.parametrize("command", ["convert", "script"])
def test_video_amid_film_keeps_all_its_frames_and_its_time(vsupscale, command):
    film_around_video()
    output = "in-upscaled.mkv" if command == "convert" else ""
    printed = vsupscale(f"{command} in.vob {output} --deinterlace auto {AS_IT_IS}")
    assert not warnings_in(printed)
    command == "convert" or run_printed(printed.out)
    assert pictures("in-upscaled.mkv") == [*range(120)]
    steps = np.diff(read("in-upscaled.mkv").times)
    assert steps == pytest.approx([0.0417] * 40 + [0.0334] * 40 + [0.0417] * 39, abs=0.0015)


@pytest.mark.parametrize("rest", ["out.avi --deinterlace auto", "out.mkv --deinterlace ivtc"])
def test_where_it_cannot_that_is_said(vsupscale, rest):
    film_around_video()
    assert "1.3 s of the source" in warnings_in(vsupscale(f"convert in.vob {rest} {AS_IT_IS}"))[0]
    assert len(read(rest.split()[0]).frames) == 112


@pytest.mark.parametrize(
    ("film", "rate", "mode", "count"),
    [
        ("24000/1001", "60000/1001", "auto", 24),
        ("24000/1001", "60000/1001", "ivtc", 24),
        ("25", "50", "ivtc", 24),
        ("25", "50", "auto", 48),
        ("60", "60", "ivtc", 24),
    ],
)
def test_film_at_a_high_rate(vsupscale, film, rate, mode, count):
    ffmpeg(f'-f lavfi -i "{ramp(film, 24)},fps={rate}" {CODED} in.ts')
    vsupscale(f"convert in.ts out.mkv --deinterlace {mode} {AS_IT_IS}")
    assert pictures("out.mkv") == [n * 24 // count for n in range(count)]
    seconds = np.ptp(read("in.ts").times)
    assert np.ptp(read("out.mkv").times) == pytest.approx(seconds, abs=0.045)


@pytest.mark.parametrize(("mode", "count"), [("", 16), ("auto", 16), ("ivtc", 16), ("double", 40)])
def test_repeat_flags_count_in_h264(vsupscale, mode, count):
    coding = "-pix_fmt yuv420p -c:v libx264 -qp 4 -bf 0 -x264-params pic-struct=1"
    ffmpeg(f'-f lavfi -i "{ramp("30000/1001", 16)}" {coding} plain.264')
    structures = cycle((5, 4, 6, 3))  # Table D-1: three fields from the top, two from the bottom...

    def timing_message(_):
        structure = next(structures)
        return b"\0\0\1\6\1\1" + bytes([structure << 4 | (1 if structure > 4 else 2)])

    Path("in.264").write_bytes(
        re.sub(b"\0\0\1\6\1\1\4", timing_message, Path("plain.264").read_bytes())
    )
    ffmpeg("-r 30000/1001 -i in.264 -c copy -bsf:v 'setts=ts=ceil(2.5*N)*1001/60000/TB' in.ts")
    vsupscale(f"convert in.ts out.mkv {AS_IT_IS} {mode and '--deinterlace'} {mode}")
    assert (len(pictures("out.mkv")), field_order("out.mkv")) == (count, "P")
    assert sorted(set(pictures("out.mkv"))) == [*range(16)]
    assert read("out.mkv").rate == pytest.approx(23.976 * count / 16, abs=0.01)


@pytest.mark.parametrize("order", ["tff", "bff"])
def test_hevcs_fields_are_woven(vsupscale, order):
    fields = f"scale=320:64,interlace={order}:lowpass=0,separatefields,setsar=1,format=yuv420p"
    coding = f"-c:v libx265 -preset ultrafast -x265-params qp=8:interlace={order}:log-level=none"
    ffmpeg(f'-f lavfi -i "{ramp(50, 24)},{fields}" {coding} in.ts')
    vsupscale(f"convert in.ts woven.mkv {AS_IT_IS}")
    woven = read("woven.mkv")
    assert (woven.size, woven.sar, woven.rate, len(woven.frames)) == ((320, 64), 1, 25, 12)
    assert field_order("woven.mkv") == order[0].upper()
    vsupscale(f"convert in.ts out.mkv --deinterlace auto {AS_IT_IS}")
    assert pictures("out.mkv") == [*range(24)]


@pytest.mark.parametrize(("size", "matrix"), [("720x608", 5), ("720x512", 6), ("960x720", 1)])
def test_sd_with_further_lines_is_still_sd(vsupscale, size, matrix):
    ffmpeg(f"-f lavfi -i color=orange:{size} -frames:v 1 {CODED} in.mov")
    vsupscale(f"convert in.mov out.mkv {AS_IT_IS} -- -preset ultrafast")
    assert read("out.mkv").first.colorspace == matrix
