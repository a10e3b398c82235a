"""Program and transport streams, which declare neither their length nor all their tracks."""

import re
import subprocess
from pathlib import Path

import pytest

from tests.cli.media import make, read
from vsupscale._cli.reading.mpeg import broken_program_bytes, broken_transport_bytes


def recording(name):
    return make(name, "-c:v mpeg2video -g 1", frames=20).read_bytes()


@pytest.mark.parametrize("extension", ["ts", "m2ts", "vob", "mpg"])
def test_one_that_ends_inside_a_packet_is_refused_and_the_remedy_works(vsupscale, extension):
    data = recording(f"in.{extension}")
    Path("IN").write_bytes(data[: len(data) * 3 // 4 + 99])
    Path(f"in.{extension}").write_bytes(Path("IN").read_bytes())
    (message,) = vsupscale(f"convert in.{extension} out.y4m", 1).err.splitlines()
    assert "truncated" in message
    assert not Path("out.y4m").exists()
    subprocess.run(re.search("head -c .*", message)[0], shell=True, check=True)
    vsupscale(f"convert WHOLE.{extension} out.y4m --preset fast")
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
