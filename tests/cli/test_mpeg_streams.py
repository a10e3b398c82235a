"""Program and transport streams, which declare neither their length nor all their tracks."""

from pathlib import Path

import av
import pytest

from tests.cli.media import BEEP, FLASH, beep_after_flash, ffmpeg, make, read, run_printed
from vsupscale._cli.source.mpeg import broken_program_bytes, broken_transport_bytes


def recording(name):
    return make(name, "-c:v mpeg2video -g 1", frames=20).read_bytes()


@pytest.mark.parametrize("extension", ["ts", "m2ts", "vob", "mpg"])
def test_one_that_ends_inside_a_packet_is_refused_unless_salvaged(vsupscale, extension):
    data = recording(f"in.{extension}")
    Path(f"in.{extension}").write_bytes(data[: len(data) * 3 // 4 + 99])
    (message,) = vsupscale(f"convert in.{extension} out.y4m", 1).err.splitlines()
    assert "truncated" in message and "--salvage" in message
    assert not Path("out.y4m").exists()
    assert "ends inside" in vsupscale(f"convert in.{extension} out.y4m --preset fast --salvage").err
    assert len(read("out.y4m").frames) >= 13


@pytest.mark.parametrize(
    ("name", "size", "parity"), [("in.ts", 188, 0), ("in.m2ts", 192, 0), ("in.ts", 188, 16)]
)
def test_every_cut_of_a_transport_packet_is_measured(name, size, parity):
    data = recording(name)
    packets = [data[at : at + size] + bytes(parity) for at in range(0, len(data), size)]
    whole = b"joined late" + b"".join(packets[:-1])
    for kept in range(size + parity):
        assert broken_transport_bytes(whole + packets[-1][:kept]) == kept
    assert broken_transport_bytes(whole + bytes(1000)) == 0


def test_every_cut_of_a_dvd_sector_is_noticed():
    data = recording("in.vob")
    start = data.rindex(b"\0\0\1\xba", 0, -2048)
    passed = [kept for kept in range(2049) if not broken_program_bytes(data[: start + kept])]
    # Between packets, or before a start code is whole.
    assert passed == [0, 1, 2, 3, 14, 15, 16, 17, 2048]
    assert broken_program_bytes(data + b"\0\0\1\xb9") == broken_program_bytes(data + bytes(20)) == 0


def make_with_late_sound(name):
    """FFmpeg looks for tracks in the first seven seconds. The flash and the beep are at ten."""
    video = FLASH.format(rate=25).replace("d=2", "d=11").replace("t,1", "t,10")
    ffmpeg(f'-f lavfi -i "{video}" -itsoffset 9 -f lavfi -i "{BEEP}" -c:a ac3 {name}')


@pytest.mark.parametrize("name", ["in.vob", "in.ts"])
def test_sound_that_begins_late_is_carried_over_in_sync(vsupscale, name):
    make_with_late_sound(name)
    assert "warning" not in vsupscale(f"convert {name} out.mkv --preset fast").err
    assert abs(beep_after_flash("out.mkv")) < 0.007


def test_a_subtitle_in_the_middle_of_a_dvd_is_carried_over(vsupscale):
    ffmpeg("-f lavfi -i testsrc=s=64x48:d=16 -g 1 -q 1 -pix_fmt yuv420p plain.vob")
    data = Path("plain.vob").read_bytes()
    at = len(data) // 2048 * 9 // 16 * 2048
    assert len(data) - at > 250_000  # FFmpeg looks at that much of the end too
    ticks = round((read("plain.vob").times[0] + 9) * 90000)
    stamp = (0x21 << 32 | ticks >> 15 << 17 | 1 << 16 | (ticks & 0x7FFF) << 1 | 1).to_bytes(5)
    subtitle = bytes.fromhex("000a 0004 0000 0004 01 ff")  # shows nothing
    body = b"\x81\x80\5" + stamp + b"\x20" + subtitle
    pack = data[at : at + 14] + b"\0\0\1\xbd" + len(body).to_bytes(2) + body
    Path("in.vob").write_bytes(data[:at] + pack + data[at:])

    run_printed(vsupscale("script in.vob --preset fast -- -preset ultrafast").out)
    with av.open("in-upscaled.mkv") as container:
        (cue,) = (packet for packet in container.demux(subtitles=0) if packet.size)
    assert (bytes(cue), float(cue.pts * cue.time_base)) == (subtitle, 9)

    # Twice over, the clock restarts. And players must know the frame that it was drawn for.
    Path("twice.vob").write_bytes(2 * Path("in.vob").read_bytes())
    vsupscale("convert twice.vob out.mkv --preset fast -- -preset ultrafast")
    with av.open("out.mkv") as container:
        cues = [float(p.pts * p.time_base) for p in container.demux(subtitles=0) if p.size]
        assert container.streams.subtitles[0].cctx.extradata.startswith(b"size: 720x480\n")
    assert cues == [9, 25]
