"""Frames that are lost, patched or cut off."""

import json
from dataclasses import replace
from pathlib import Path

import av
import numpy as np
import pytest
import vapoursynth as vs

from tests.cli.media import ffmpeg, make_dvd, read
from tests.cli.recordings import (
    AS_IT_IS,
    EXACTLY,
    H264,
    MPEG2,
    beeps,
    in_step,
    join,
    lumas,
    record,
    spoil_packet,
    transport_packets,
    warnings_in,
)
from vsupscale._cli.options import Options
from vsupscale._cli.runners.pieces.folder import Folder
from vsupscale._cli.source.frames import Frames
from vsupscale._cli.source.source import open_source


def without_packets(data, *places):
    """Each place is a share of the way through the video's packets."""
    packets = transport_packets(data)
    video = [n for n, each in enumerate(packets) if each[1:3] == b"\1\0"]  # none begins a frame
    lost = {video[int(place * len(video))] for place in places}
    return [each for n, each in enumerate(packets) if n not in lost]


@pytest.mark.parametrize(
    ("coding", "number"), [("-c:v prores", 12), ("-c:v mjpeg", 39), (H264, 18), (H264, 39)]
)
def test_a_frame_that_cannot_be_decoded_is_the_one_before(vsupscale, coding, number):
    record("in.mov", f"{coding} -c:a aac")
    lost = spoil_packet("in.mov", number)
    (warning,) = warnings_in(vsupscale(f"convert in.mov out.mkv {AS_IT_IS} -- -c:v ffv1"))
    assert f"1 frame is damaged, at 0:00:{lost / 25:06.3f}: 1 replaced" in warning
    result = read("out.mkv")
    assert result.times == pytest.approx(result.times[0] + np.arange(40) / 25, abs=0.001)
    planes = [bytes(frame.planes[0])[:64] for frame in result.frames]
    assert [n for n in range(1, 40) if planes[n] == planes[n - 1]] == [lost]


@pytest.mark.parametrize("coding", [MPEG2, H264], ids=["mpeg2", "h264"])
def test_lost_packets_give_one_warning_and_the_same_frames_in_pieces(
    vsupscale, fill_the_disk, each_ffmpeg, coding
):
    join("in.ts", *without_packets(record("whole.ts", coding), 0.3, 0.5, 0.8))
    (warning,) = warnings_in(vsupscale(f"convert in.ts straight.mkv {AS_IT_IS} -- {EXACTLY}"))
    assert "patched by the decoder" in warning
    line = f"convert in.ts out.mkv --resume {AS_IT_IS} -- {EXACTLY}"
    fill_the_disk(line)
    assert warnings_in(vsupscale(line)) == [warning]
    assert len(lumas("out.mkv")) == 40
    assert np.array_equal(lumas("out.mkv"), lumas("straight.mkv"))
    assert beeps("out.mkv") - read("out.mkv").times[0] == pytest.approx([0.4, 1.2], abs=0.005)


def test_a_damaged_videos_frames_are_the_same_in_any_order():
    join("in.ts", *without_packets(record("whole.ts", f"{H264} -an", 12), *np.arange(1, 20) / 20))
    clip = open_source(Options(Path("in.ts"))).clip
    in_order = [bytes(frame[0]) for frame in clip.frames()]
    clip = open_source(Options(Path("in.ts"))).clip
    numbers = [280, 90, 299, 0, 200, 130]
    assert [bytes(clip.get_frame(n)[0]) for n in numbers] == [in_order[n] for n in numbers]


def test_soft_telecine_is_applied_alike_where_the_video_is_damaged(vsupscale):
    make_dvd(film_frames=24)
    options = f"--deinterlace single {AS_IT_IS} -- -c:v ffv1"
    vsupscale(f"convert in.vob whole.mkv {options}")
    data = bytearray(Path("in.vob").read_bytes())
    at = data.rindex(b"\0\0\1\2") + 5  # in the last frame's second row of blocks
    data[at : at + 3] = b"\0\0\2"
    Path("in.vob").write_bytes(data)
    assert "damaged" in vsupscale(f"convert in.vob out.mkv {options}").err
    assert np.array_equal(lumas("out.mkv")[:-2], lumas("whole.mkv")[:-2])
    assert read("out.mkv").times == pytest.approx(read("whole.mkv").times, abs=0.002)


@pytest.mark.parametrize(
    ("name", "options", "missing"),
    [
        (
            "in.mov",
            "-c:v mjpeg -c:a pcm_s16le -timecode 1:00:00:00 -movflags faststart",
            "of its 2.4 s",
        ),
        ("in.mp4", f"{H264} -movflags faststart", "of its 2.4 s"),
        ("in.mkv", H264, "are missing"),
        ("in.avi", "-c:v ffv1 -c:a pcm_s16le", "bytes are missing"),
    ],
)
def test_salvage_converts_what_a_cut_file_holds(vsupscale, each_ffmpeg, name, options, missing):
    data = record(name, options, 2.4)
    Path(name).write_bytes(data[: len(data) * 3 // 4])
    assert "add --salvage" in vsupscale(f"convert {name} out.mkv", 1).err
    printed = vsupscale(f"convert {name} out.mkv --salvage {AS_IT_IS} -- -preset ultrafast")
    assert missing in warnings_in(printed)[0]
    assert len(read("out.mkv").frames) >= len(lumas(name)) > 35
    assert in_step("out.mkv") == 2


def test_a_damaged_flv_gains_no_sound_track(vsupscale, each_ffmpeg):
    data = record("in.flv", f"{H264} -c:a aac")
    with av.open("in.flv") as container:
        at = [packet.pos for packet in container.demux(video=0)][5] + 40
    join("in.flv", data[:at], data[at + 8 :])
    vsupscale(f"convert in.flv out.mkv {AS_IT_IS} -- {EXACTLY}")
    assert (read("out.mkv").codecs, in_step("out.mkv", 0.005)) == (["h264", "aac"], 2)


@pytest.fixture
def hidden_damage(monkeypatch):
    """Whether bestsource loses a frame hangs on its threads' timing, so here it is made to."""
    record("in.mkv", H264)
    indexed = Frames._indexed

    def losing_a_frame(frames):
        def lose(n, f):
            if n == 20:
                raise vs.Error("VideoSource: No frame returned for frame number 20")
            return f

        clip, *rest = indexed(frames)
        return vs.core.std.ModifyFrame(clip, clip, lose), *rest

    monkeypatch.setattr(Frames, "_indexed", losing_a_frame)


def test_damage_that_only_bestsource_runs_into_is_got_past(vsupscale, hidden_damage):
    (warning,) = warnings_in(vsupscale(f"convert in.mkv out.mkv {AS_IT_IS} -- {EXACTLY}"))
    assert "read again" in warning
    assert np.array_equal(lumas("out.mkv"), lumas("in.mkv"))


@pytest.mark.parametrize("count", [40, 39])
def test_the_pieces_before_it_stay_if_the_frames_do(
    vsupscale, hidden_damage, pieces_of_13_frames, monkeypatch, count
):
    write = Folder.write_record

    def write_first(folder, record):
        monkeypatch.setattr(Folder, "write_record", write)
        write(folder, replace(record, video=record.video | {"frames": count}))

    monkeypatch.setattr(Folder, "write_record", write_first)
    printed = vsupscale(f"convert in.mkv out.mkv --resume {AS_IT_IS} -- {EXACTLY}").err
    assert ("going on from 13" in printed) == (count == 40)
    assert np.array_equal(lumas("out.mkv"), lumas("in.mkv"))


def test_standard_output_cannot_be_begun_again(vsupscale, hidden_damage):
    assert "name a file as OUT" in vsupscale(f"convert in.mkv - {AS_IT_IS} -- -f null", 1).err


def test_script_says_that_it_cannot_get_past_damage(vsupscale):
    join("in.ts", *without_packets(record("whole.ts", H264), 0.5))
    assert "may stop at the damage" in vsupscale("script in.ts").err


@pytest.mark.parametrize("kind", ["bad end", "taller PAL"])
def test_pieces_that_read_the_source_as_the_first_release_did_go_on(
    vsupscale, fill_the_disk, monkeypatch, kind
):
    if kind == "bad end":
        record("in.mov", H264)
        spoil_packet("in.mov", 39)
    else:
        ffmpeg("-f lavfi -i color=green:720x608:d=0.6 -c:v mpeg2video in.mov")
    line = f"convert in.mov out.mkv --resume {AS_IT_IS} -- -preset ultrafast"
    with monkeypatch.context() as patch:
        patch.setattr(Options, "literal", property(lambda _: True, lambda *_: None))
        fill_the_disk(line, room=1)
    stored = json.loads(Path("out.mkv.pieces/job.json").read_text())["video"]
    printed = vsupscale(line).err
    assert "goes on as it began" in printed and "going on from 13" in printed
    result = read("out.mkv")
    assert (len(result.frames), result.first.colorspace) == (stored["frames"], stored["matrix"])
