"""--crop auto, and the crop that a container asks for."""

import re
import struct
from pathlib import Path

import pytest

from tests.cli.media import difference, ffmpeg, make, read, shown

CARD = "testsrc2=96x48:d=2"
BOXED = f"{CARD},pad=128:96:12:20"


def cut_by(vsupscale, name="in.mkv"):
    printed = vsupscale(f"script {name} --crop auto").err
    found = re.search(r"--crop (\S+)", printed)
    assert found or "no black bars" in printed
    return found and found[1]


@pytest.mark.parametrize(
    ("picture", "crop"),
    [
        (BOXED, "12,20,96,48"),
        (f"{BOXED},format=yuv422p10le", "12,20,96,48"),
        (f"{BOXED},format=gbrp", "12,20,96,48"),
        (f"{BOXED},lutyuv=y=val+10,noise=alls=10:allf=t", "12,20,96,48"),  # a tape
        (f"{CARD},fade=in:40:9,pad=128:96:12:20", "12,20,96,48"),
        (f"{CARD},lutyuv=y=18+val/16,pad=128:96:12:20", "12,20,96,48"),  # night
        (f"{BOXED},drawbox=0:4:60:1:white:enable='eq(n,9)'", "12,20,96,48"),  # a dropout
        (f"{BOXED},drawbox=0:10:128:76:gray:fill:enable='between(n,31,34)'", "0,10,128,76"),
        (f"{CARD},format=yuv444p,pad=128:96:13:21,format=yuv420p", "14,22,94,46"),
        (f"{BOXED},drawbox=4:1:30:1:white,drawbox=70:0:20:1:white", "12,20,96,48"),  # captions
        (f"{BOXED},drawbox=0:93:100:3:gray:fill", "12,20,96,48"),  # head switching
        (f"{CARD},pad=128:96:12:20:0x000060", None),  # a blue frame
        (f"{CARD},pad=128:96:12:20:0x001600", None),
        ("color=0x101010:128x96:d=1,drawbox=34:60:60:6:white:fill", None),  # a title
        ("color=black:128x96:d=1,geq='40-hypot(X-64,Y-48)/5':128:128", None),  # a glow
        (CARD, None),
        ("color=black:96x48:d=1", None),
        ("color=black:96x48:d=1,drawbox=40:20:8:8:white:fill", None),  # a lamp in the dark
    ],
)
def test_the_bars_that_every_frame_has_are_found(vsupscale, picture, crop):
    ffmpeg(f'-f lavfi -i "{picture}" -c:v ffv1 in.mkv')
    assert cut_by(vsupscale) == crop


@pytest.mark.parametrize(
    "strip",
    ["255*random(0)", "if(lt(X,30),18,130)", "if(lt(X,300),130,18)"],
    ids=["noise", "right", "left"],
)
def test_a_tapes_ragged_sides_and_head_switching_are_cut(vsupscale, strip):
    left = "if(lt(X,4),16,if(lt(X,10+4*mod(Y,2)),28,130+30*sin(X/20+N)))"
    luma = f"if(gte(Y,234),{strip},if(gte(X,314),18,{left}))"
    tape = f"nullsrc=320x240:d=0.2,geq='{luma}':128:128,noise=c0s=6:allf=t"
    ffmpeg(f'-f lavfi -i "{tape}" -c:v ffv1 in.mkv')
    assert cut_by(vsupscale) == "14,0,300,234"


def test_a_subtitle_in_a_bar_is_kept(vsupscale):
    subtitle = "drawbox=50:78:20:6:white:fill:enable='between(n,20,29)'"
    ffmpeg(f'-f lavfi -i "{BOXED},{subtitle}" -c:v ffv1 in.mkv')
    _, top, _, height = map(int, cut_by(vsupscale).split(","))
    assert top == 20
    assert top + height >= 84


def test_a_coded_and_turned_video_loses_its_bars(vsupscale):
    ffmpeg(f"-f lavfi -i {BOXED} -c:v mpeg2video -q:v 4 -frames:v 10 flat.mp4")
    ffmpeg("-display_rotation 90 -i flat.mp4 -c copy in.mp4")
    printed = vsupscale("convert in.mp4 out.mp4 --crop auto --preset fast").err
    assert "20 at the top, 12 at the bottom, 20 at the left, 28 at the right" in printed
    assert difference(shown("out.mp4"), shown("in.mp4").crop((20, 20, 68, 116))) < 8


def test_a_containers_crop_is_applied_before_the_users(vsupscale):
    data = bytearray(make("in.mov").read_bytes())
    aperture, at = struct.pack(">I4s8i", 40, b"clap", 48, 1, 40, 1, 4, 1, 0, 1), data.index(b"moov")
    for box in (b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd", b"avc1"):
        at = data.index(box, at)
        size = int.from_bytes(data[at - 4 : at])
        data[at - 4 : at] = (size + len(aperture)).to_bytes(4)
    Path("cropped.mov").write_bytes(data[: at - 4 + size] + aperture + data[at - 4 + size :])
    assert "container's crop" in vsupscale("convert cropped.mov out.mkv --crop 4,0,44,40").err
    assert read("out.mkv").size == (88, 80)
    assert difference(shown("out.mkv"), shown("in.mov").crop((16, 4, 60, 44))) < 4
