"""Picture and sound through gaps, restarts of the clock and changes on the way."""

from pathlib import Path

import av
import numpy as np
import pytest

from tests.cli.media import ffmpeg, read
from tests.cli.recordings import (
    AS_IT_IS,
    EXACTLY,
    H264,
    MPEG2,
    PERIOD,
    beeps,
    flashes,
    in_step,
    join,
    lumas,
    record,
    warnings_in,
)

OUTPUTS = ["mkv", "mp4", "mov", "ts", "webm", "mpg", "avi"]
COUNTING = ("mp4", "mov", "avi")  # whose players count the samples
DROPOUT = "select='not(between(t,0.7,0.99))'"


def sound_tracks(name):
    with av.open(name) as container:
        decoders = [stream.cctx for stream in container.streams.audio]
        return [(each.codec.canonical_name, each.rate, each.channels) for each in decoders]


@pytest.mark.parametrize("output", OUTPUTS)
@pytest.mark.parametrize("fault", ["dropout", "restart", "late sound"])
def test_in_every_container(vsupscale, either_ffmpeg, fault, output):
    either_ffmpeg(len(fault) + OUTPUTS.index(output))
    if fault == "restart":
        part = record("part.vob", f"{MPEG2} -c:a ac3", PERIOD)
        join(source := "in.vob", part, part)
    else:
        kept = DROPOUT if fault == "dropout" else "select='gte(t,0.2)'"
        video = f'-vf "{DROPOUT}" -fps_mode passthrough' * (fault == "dropout")
        record(source := "in.mkv", f'{video} -af "a{kept}" -c:v ffv1 -c:a pcm_s16le')
    assert not warnings_in(vsupscale(f"convert {source} out.{output} {AS_IT_IS}"))
    assert np.diff(flashes(f"out.{output}")) == pytest.approx([PERIOD], abs=0.021)
    assert in_step(f"out.{output}", 0.025, by_count=output in COUNTING) == 2


@pytest.mark.parametrize(("lost", "is_copied"), [(1, True), (5, False)])
def test_an_mp4s_sound_is_copied_only_across_a_slight_gap(vsupscale, lost, is_copied):
    record("whole.mp4", f"{H264} -c:a aac")
    ffmpeg(f"-i whole.mp4 -c copy -bsf:a 'noise=drop=between(n\\,36\\,{35 + lost})' in.mp4")
    printed = vsupscale(f"convert in.mp4 out.mp4 {AS_IT_IS} -- {EXACTLY}").err
    assert ("coded again" not in printed) == is_copied
    assert in_step("out.mp4", 0.025, by_count=True) == 2


@pytest.mark.parametrize(("codec", "output"), [("pcm_s24le", "mov"), ("alac", "mp4")])
def test_lossless_sound_stays_so_around_its_gaps(vsupscale, codec, output):
    record("in.mkv", f'-af "a{DROPOUT}" -c:v ffv1 -c:a pcm_s24le')
    ffmpeg(f"-i in.mkv -c:v copy -c:a {codec} gaps.mkv")
    assert "coded again" in vsupscale(f"convert gaps.mkv out.{output} {AS_IT_IS}").err
    assert sound_tracks(f"out.{output}") == [(codec, 48000, 1)]
    assert in_step(f"out.{output}", 0.002, by_count=True) == 2


@pytest.mark.parametrize("start", [0, 9.5, 30, 5000])
def test_sound_is_copied_across_a_jump_of_the_clock(vsupscale, each_ffmpeg, start):
    coding = f"{H264} -c:a ac3 -metadata:s:a language=fin -output_ts_offset"
    join("in.ts", record("a.ts", f"{coding} 10"), record("b.ts", f"{coding} {start + 0.1}"))
    vsupscale(f"convert in.ts out.mkv {AS_IT_IS}")
    assert np.diff(flashes("out.mkv")) == pytest.approx([PERIOD] * 3, abs=0.002)
    assert in_step("out.mkv", 0.02) == 4
    with av.open("out.mkv") as container:
        assert [(s.cctx.name, s.language) for s in container.streams.audio] == [("ac3", "fin")]


@pytest.mark.parametrize(
    ("name", "coding"),
    [
        ("in.mkv", f"{H264} -c:a aac"),
        ("in.mkv", f"{H264} -c:a libopus"),
        ("in.nut", "-c:v mpeg4 -c:a mp2"),
        ("in.ogv", "-c:v libtheora -c:a libvorbis"),
    ],
)
def test_files_that_were_joined_end_to_end(vsupscale, name, coding):
    part = record(name, coding, PERIOD)
    join(name, part, part)
    vsupscale(f"convert {name} out.mkv {AS_IT_IS} -- {EXACTLY}")
    assert len(lumas("out.mkv")) == len(lumas(name))
    assert beeps("out.mkv")[0] == pytest.approx(flashes("out.mkv")[0], abs=0.003)
    assert in_step("out.mkv", 0.02) == 2


@pytest.mark.parametrize("options", ["-- -map 1:a:1", "-- -map 1:a -c:a copy", "--resume"])
def test_chosen_tracks_and_pieces_follow_a_restart_too(vsupscale, each_ffmpeg, options):
    part = record("part.vob", f"-map 0 -map 1 -map 1 {MPEG2} -c:a ac3")
    join("in.vob", part, part)
    vsupscale(f"convert in.vob out.mkv {AS_IT_IS} {options}")
    assert in_step("out.mkv", 0.02, track=len(sound_tracks("out.mkv")) - 1) == 4


def test_a_part_after_a_restart(vsupscale):
    part = record("part.vob", f"{MPEG2} -c:a ac3")
    join("in.vob", part, part)
    vsupscale(f"convert in.vob out.mkv {AS_IT_IS} --start 1.7 --end 2.6")
    assert in_step("out.mkv", 0.02) == len(beeps("out.mkv")) == 1


def test_a_still_picture_waits_for_its_sound(vsupscale):
    menu = record("menu.ts", f"-vf trim=end_frame=15 {MPEG2} -output_ts_offset 50")
    join("in.ts", menu, record("film.ts", MPEG2))
    vsupscale(f"convert in.ts out.mkv {AS_IT_IS}")
    assert (len(beeps("out.mkv")), in_step("out.mkv", 0.02)) == (4, 3)


@pytest.mark.parametrize("coding", ["-c:v libx264 -bf 0", "-c:v mpeg4", "-c:v huffyuv"])
def test_an_avis_empty_chunks_are_time(vsupscale, coding):
    record("in.avi", f'-vf "{DROPOUT}" -fps_mode passthrough {coding} -c:a pcm_s16le')
    assert not warnings_in(vsupscale(f"convert in.avi out.mkv {AS_IT_IS}"))
    assert flashes("out.mkv") == pytest.approx([0.4, 1.2], abs=0.002)


@pytest.mark.parametrize(
    ("before", "after", "output", "track"),
    [
        ("aac -ac 2", "aac -ac 6", "mp4", ("aac", 48000, 6)),
        ("aac -ac 6", "aac -ac 1 -ar 32000", "mkv", ("flac", 48000, 6)),
        ("mp2 -ar 32000", "mp2", "mkv", ("flac", 48000, 1)),
        ("ac3 -ac 2", "ac3 -ac 6", "mkv", ("ac3", 48000, 2)),
        ("ac3 -ac 2", "ac3 -ac 6", "webm", ("opus", 48000, 6)),
    ],
)
def test_sound_that_changes_its_form(vsupscale, each_ffmpeg, before, after, output, track):
    second = record("b.ts", f"{MPEG2} -c:a {after} -output_ts_offset 1.64")
    join("in.ts", record("a.ts", f"{MPEG2} -c:a {before}"), second)
    assert not warnings_in(vsupscale(f"convert in.ts out.{output} {AS_IT_IS}"))
    assert sound_tracks(f"out.{output}") == [track]
    assert in_step(f"out.{output}", 0.025) == 4


def test_a_dv_tape_that_goes_from_48_to_32_khz(vsupscale):
    def tape(name, frames, rate):
        picture = f"color=black:720x576:d={frames / 25},format=yuv420p"
        sound = f"sine=900:r={rate}:d=1,volume=4*gte(t\\,0.1):eval=frame"
        ffmpeg(f'-f lavfi -i {picture} -f lavfi -i "{sound}" -ac 2 -t {frames / 25} {name}')
        return Path(name).read_bytes()

    join("in.dv", tape("a.dv", 8, 48000), tape("b.dv", 8, 32000))
    vsupscale(f"convert in.dv out.mov --crop 0,0,64,48 {AS_IT_IS}")
    assert sound_tracks("out.mov") == [("pcm_s16le", 48000, 2)]
    expected = [beeps("a.dv")[0], 0.32 + beeps("b.dv")[0]]
    assert beeps("out.mov", by_count=True) == pytest.approx(expected, abs=0.002)


def test_a_forced_copy_of_such_sound_is_warned_of(vsupscale):
    join("in.ts", record("a.ts", "-c:a aac"), record("b.ts", "-c:a aac -ac 2"))
    assert "changes its layout" in warnings_in(vsupscale("convert in.ts out.mkv -- -c:a copy"))[0]


@pytest.mark.parametrize("coding", [MPEG2, f"{H264} -c:a ac3"], ids=["same", "other codecs"])
def test_a_programme_is_followed_to_other_pids_and_back(vsupscale, each_ffmpeg, coding):
    regional = f"{coding} -mpegts_start_pid 800 -tables_version 1 -output_ts_offset 1.64"
    national = f"{MPEG2} -tables_version 2 -output_ts_offset 3.3"
    join("in.ts", record("a.ts", MPEG2), record("b.ts", regional), record("c.ts", national))
    assert not warnings_in(vsupscale(f"convert in.ts out.mkv {AS_IT_IS}"))
    assert (len(read("out.mkv").frames), len(sound_tracks("out.mkv"))) == (120, 1)
    assert in_step("out.mkv", 0.025) == 6


def test_only_the_pictures_own_programme_is_kept(vsupscale, each_ffmpeg):
    record("tv.ts", MPEG2)
    programmes = "-program st=0 -program st=1:st=2 -program st=3:st=4"
    ffmpeg(f"-f lavfi -i sine=d=1 -i tv.ts -map 0 -map 1 -map 1 -c:v copy {programmes} in.ts")
    (warning,) = warnings_in(vsupscale(f"convert in.ts out.mkv {AS_IT_IS}"))
    assert "other programmes: 3 tracks" in warning
    assert (len(sound_tracks("out.mkv")), in_step("out.mkv")) == (1, 2)
