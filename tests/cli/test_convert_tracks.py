"""Timing, and everything in a file besides the pictures."""

import re
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest

from tests.cli.media import (
    BEEP,
    FLASH,
    LOSSLESS,
    beep_after_flash,
    ffmpeg,
    field_order,
    make,
    make_dvd,
    read,
    run_printed,
)

PCM = "-c:a pcm_s16le"
UNEVEN = "-vf \"select='gte(t,1)+not(mod(n,4))'\" -fps_mode passthrough"


def flash_and_beep(name, options, video_delay=0, audio_delay=0):
    video = f'-itsoffset {video_delay} -f lavfi -i "{FLASH.format(rate=25)}"'
    ffmpeg(f'{video} -itsoffset {audio_delay} -f lavfi -i "{BEEP}" {options} {{}}', name)


@pytest.fixture(params=["out.mp4", "script"])
def enlarge(request, vsupscale):
    """Enlarges a file by one of the routes, and returns the result's name."""

    def call(name):
        if request.param == "script":
            run_printed(vsupscale(f"script {name}").out)
            return "in-upscaled.mkv"
        vsupscale(f"convert {name} {request.param}")
        return request.param

    return call


@pytest.mark.parametrize(
    ("name", "options", "video_delay", "audio_delay"),
    [
        ("in.mkv", f"{LOSSLESS} {PCM} -fps_mode passthrough", 0.32, 0.02),
        ("in.mkv", f"{LOSSLESS} {PCM} -output_ts_offset 5", 0, 0.31),
        ("in.mp4", "-c:v libx264 -c:a aac", 0, 0),
        ("in.ts", "-c:v libx264 -c:a ac3", 0, 0.31),
        ("in.vob", "-c:v mpeg2video -bf 2 -c:a ac3 -fps_mode passthrough", 0.28, 0),
        ("in.avi", f"-c:v mpeg4 -bf 2 {PCM}", 0, 0),
    ],
)
def test_sound_stays_in_sync(enlarge, name, options, video_delay, audio_delay):
    flash_and_beep(name, options, video_delay, audio_delay)
    result = enlarge(name)
    assert beep_after_flash(result) == pytest.approx(beep_after_flash(name), abs=0.007)
    assert len(read(result).frames) == len(read(name).frames)


def test_a_variable_frame_rate_keeps_every_timestamp(enlarge):
    flash_and_beep("in.mkv", f"{UNEVEN} {LOSSLESS} {PCM}")
    result = enlarge("in.mkv")
    assert np.ptp(np.diff(read("in.mkv").times)) > 0.1
    assert read(result).times == pytest.approx(read("in.mkv").times, abs=0.001)
    assert abs(beep_after_flash(result)) < 0.002


def test_b_frames_at_a_variable_rate_are_not_taken_for_a_held_last_frame(vsupscale):
    flash_and_beep("in.mp4", f"{UNEVEN} -c:v libx264 -an", video_delay=0.12)
    assert "held" not in vsupscale("script in.mp4").out


def test_film_that_turns_into_video_keeps_its_timing(enlarge):
    make_dvd(film_frames=24)
    name = enlarge("in.vob")
    fields = np.cumsum([0] + [3, 2] * 12 + [2] * 23)
    times = read(name).times
    assert times - times[0] == pytest.approx(fields * 1.001 / 60, abs=0.001)
    assert beep_after_flash(name) == pytest.approx(beep_after_flash("in.vob"), abs=0.009)


def test_mixed_film_and_video_is_named_in_a_warning(vsupscale):
    make_dvd(film_frames=24)
    assert "mixes telecined film" in vsupscale("script in.vob").err
    assert "warning" not in vsupscale("script in.vob --field-order tff").err


def test_soft_telecine_becomes_even_film(enlarge):
    make_dvd(film_frames=48)
    name = enlarge("in.vob")
    result = read(name)
    assert (result.rate, field_order(name)) == (Fraction(24000, 1001), "P")
    assert result.times - result.times[0] == pytest.approx(np.arange(48) * 1.001 / 24, abs=0.001)
    assert beep_after_flash(name) == pytest.approx(beep_after_flash("in.vob"), abs=0.012)


def test_joined_recordings_play_on(vsupscale):
    flash_and_beep("part.ts", "-c:v libx264 -c:a mp2")
    Path("in.ts").write_bytes(Path("part.ts").read_bytes() * 2)
    vsupscale("convert in.ts out.mkv")
    times = read("out.mkv").times
    assert times - times[0] == pytest.approx(np.arange(100) / 25, abs=0.02)
    with av.open("out.mkv") as container:
        assert container.duration / av.time_base == pytest.approx(4, abs=0.1)


@pytest.mark.parametrize("rate", ["30000/1001", "60000/1001", "12"])
def test_a_constant_rate_stays_exact(vsupscale, rate):
    make("in.mp4", rate=rate, frames=30)
    vsupscale("convert in.mp4 out.mp4")
    assert read("out.mp4").rate == Fraction(rate)
    assert read("out.mp4").times == pytest.approx(np.arange(30) / float(Fraction(rate)), abs=1e-6)


@pytest.fixture
def full_file():
    Path("s.srt").write_text("1\n00:00:01,000 --> 00:00:01,500\nBeep\n")
    chapter = "[CHAPTER]\nTIMEBASE=1/1000\nSTART={}\nEND={}\ntitle={}\n"
    chapters = chapter.format(0, 1000, "Dark") + chapter.format(1000, 2000, "Light")
    Path("tags").write_text(f";FFMETADATA1\ntitle=Été\n{chapters}", encoding="utf-8")
    Path("font.ttf").write_bytes(b"glyphs")
    make("cover.png", "", frames=1, pix_fmt="rgb24")
    flash_and_beep(
        "in.mkv",
        "-i s.srt -f ffmetadata -i tags -map 0 -map 1 -map 1 -map 2 -map_metadata 3 "
        f"{LOSSLESS} -c:a:0 ac3 -ac:a:0 6 -c:a:1 flac -metadata:s:a:1 language=fra "
        "-c:s srt -disposition:a:0 0 -disposition:a:1 default "
        "-metadata:s:s language=deu -metadata:s:v:0 language=jpn "
        "-attach font.ttf -metadata:s:t:0 mimetype=font/ttf "
        "-attach cover.png -metadata:s:t:1 mimetype=image/png",
    )


@pytest.mark.parametrize(
    ("output", "codecs", "notes"),
    [
        ("out.mkv", "h264 ac3 flac subrip attachment png", []),
        ("out.mp4", "h264 ac3 aac mov_text png", ["converted to aac", "attachment track 4"]),
        ("out.webm", "vp9 opus opus webvtt", ["converted to opus", "cover track 5 (png) is left"]),
    ],
)
def test_tracks_chapters_and_tags_are_carried_over(vsupscale, full_file, output, codecs, notes):
    printed = vsupscale(f"convert in.mkv {output}").err
    assert all(note in printed for note in notes)
    assert notes or "warning" not in printed
    assert [codec for codec in read(output).codecs if codec != "data"] == codecs.split()
    with av.open(output) as container:
        streams = container.streams
        assert container.metadata["title"] == "Été"
        assert [c["metadata"]["title"] for c in container.chapters()] == ["Dark", "Light"]
        languages = [s.language for s in (streams.video[0], streams.audio[1], streams.subtitles[0])]
        assert languages == ["jpn", "fra", "deu"]
        assert [bool(s.disposition & 1) for s in streams.audio] == [False, True]
        assert all(s.disposition & av.stream.Disposition.attached_pic for s in streams.video[1:])
        cue = next(p for p in container.demux(streams.subtitles[0]) if b"Beep" in bytes(p))
        cue_time = float(cue.pts * cue.time_base)
    assert cue_time == pytest.approx(read(output).times[25], abs=0.007)


@pytest.mark.parametrize(
    ("options", "codecs"),
    [
        ("-an -sn", "h264 attachment png"),
        ("-c:v mpeg4 -c:a aac", "mpeg4 aac aac subrip attachment png"),
        ("-af volume=0.5 -c:s ass", "h264 flac flac ass attachment png"),
        ("-map 1:a:1 -c:a copy", "h264 flac"),
    ],
)
def test_the_users_options_win(vsupscale, full_file, options, codecs):
    vsupscale(f"convert in.mkv out.mkv -- {options}")
    assert read("out.mkv").codecs == codecs.split()


def test_tags_in_a_legacy_code_page(vsupscale):
    source = make("in.mkv", f"{LOSSLESS} -metadata title=Cafe -metadata:s:v title=Cafe")
    source.write_bytes(source.read_bytes().replace(b"Cafe", b"Caf\xe9"))
    vsupscale("convert in.mkv out.mkv")
    assert Path("out.mkv").read_bytes().count(b"Caf\xe9") == 2


def test_stopping_early_is_a_success(vsupscale):
    ffmpeg(f"-f lavfi -i testsrc=s=64x48:d=80 -pix_fmt yuv420p {LOSSLESS} in.ts")
    printed = vsupscale("convert in.ts out.mkv -- -t 0.4").err
    assert len(read("out.mkv").frames) == 10
    assert int(re.search(r"(\d+)/2000 frames", printed)[1]) < 2000
