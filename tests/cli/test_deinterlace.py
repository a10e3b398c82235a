"""Interlaced and telecined footage, coded as MPEG-2, comes back as whole frames."""

from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import av
import numpy as np
import pytest
import vapoursynth as vs

from tests.cli.media import (
    BEEP,
    FLASH,
    FOOTAGE_FRAMES,
    LOSSLESS,
    beep_after_flash,
    ffmpeg,
    field_order,
    make,
    make_dvd,
    read,
    run_printed,
)
from vsupscale._cli.plan import fields

AS_IT_IS = "--factor 1 --preset fast -- -c:v ffv1"
FILM, FIELDS = Fraction(24000, 1001), Fraction(60000, 1001)


def code(footage, rate, filters):
    ffmpeg(f"-r {rate} -i {{}} -vf {filters} -c:v mpeg2video -q:v 2 -flags +ildct in.vob", footage)


def lumas(name):
    return np.array([f.to_ndarray()[: f.height] for f in read(name).frames], float)


def combing(frames):
    return np.abs(frames[:, :-2] + frames[:, 2:] - 2 * frames[:, 1:-1]).mean(axis=(1, 2))


@pytest.mark.parametrize(
    ("rate", "filters", "found"),
    [
        (FILM, "telecine,setfield=tff", "hard-telecined, top"),
        (FILM, "telecine=first_field=bottom,setfield=prog", "hard-telecined, bottom"),
        (FIELDS, "tinterlace=interleave_top,setfield=bff", "interlaced, top"),
        (50, "tinterlace=interleave_bottom,setfield=prog", "interlaced, bottom"),
        (25, "setfield=tff", "is progressive, and"),
    ],
)
def test_auto_gives_the_original_whatever_the_tag_says(vsupscale, footage, rate, filters, found):
    code(footage, rate, filters)
    printed = vsupscale(f"convert in.vob out.mkv --deinterlace auto {AS_IT_IS}").err
    assert found in printed
    assert "warning" not in printed
    result, original = lumas("out.mkv"), lumas(footage)
    assert read("out.mkv").times == pytest.approx(
        np.arange(FOOTAGE_FRAMES) / float(rate), abs=0.001
    )
    assert field_order("out.mkv") == "P"
    errors = np.abs(result[:, None] - original).mean(axis=(2, 3))
    assert errors.argmin(axis=1).tolist() == [*range(FOOTAGE_FRAMES)]
    assert (combing(result) < 1.3 * combing(original) + 0.3).all()


def test_fields_that_are_out_of_step_are_matched_and_no_frame_is_dropped(vsupscale, footage):
    code(footage, 25, "phase=t")
    assert combing(lumas("in.vob")).mean() > 2 * combing(lumas(footage)).mean()
    assert "out of step" in vsupscale(f"convert in.vob out.mkv --deinterlace auto {AS_IT_IS}").err
    assert (combing(lumas("out.mkv"))[1:] < 1.3 * combing(lumas(footage))[:-1] + 0.3).all()


def test_a_cartoon_on_twos_is_not_taken_for_interlaced(vsupscale, footage):
    code(footage, 12, "fps=24,telecine")
    assert "hard-telecined" in vsupscale("script in.vob --deinterlace auto").err
    code(footage, 15, "fps=30,setfield=tff")
    assert "is progressive" in vsupscale("script in.vob --deinterlace auto").err


@pytest.mark.parametrize(("tag", "count"), [("prog", 5), ("bff", 10)])
def test_where_nothing_moves_the_tag_counts(vsupscale, tag, count):
    ffmpeg(f"-f lavfi -i smptebars=64x48:d=0.2 -vf setfield={tag} -c:v ffv1 in.mkv")
    assert "tags are followed" in vsupscale("convert in.mkv out.y4m --deinterlace auto").err
    assert len(read("out.y4m").frames) == count


@pytest.mark.parametrize(
    ("mode", "rate", "filters", "result_rate"),
    [
        ("double", 50, "tinterlace=interleave_top", 50),
        ("single", 50, "tinterlace=interleave_top", 25),
        ("ivtc", 24, "telecine", 24),
    ],
)
def test_sound_subtitles_and_chapters_stay_in_sync(vsupscale, mode, rate, filters, result_rate):
    Path("s.srt").write_text("1\n00:00:01,000 --> 00:00:01,500\nBeep\n")
    Path("tags").write_text(";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1\nSTART=1\nEND=2\n")
    moving = FLASH.format(rate=rate).replace("color=black:", "testsrc2=")
    moving = moving.replace("drawbox", "eq=brightness=-0.3,drawbox")
    inputs = f'-f lavfi -i "{moving}" -f lavfi -i "{BEEP}" -i s.srt -i tags'
    ffmpeg(f"{inputs} -vf {filters},setfield=tff -c:v ffv1 -c:a flac in.mkv")
    vsupscale(f"convert in.mkv out.mkv --deinterlace {mode} --preset fast")
    run_printed(vsupscale(f"script in.mkv --deinterlace {mode} --preset fast").out)
    for name in ("out.mkv", "in-upscaled.mkv"):
        times = np.arange(2 * result_rate) / result_rate
        assert read(name).times == pytest.approx(times, abs=0.001)
        assert abs(beep_after_flash(name)) < 0.002
        with av.open(name) as container:
            (chapter,) = container.chapters()
            cue = next(container.demux(subtitles=0))
            assert (chapter["start"] * chapter["time_base"], cue.pts * cue.time_base) == (1, 1)
    assert np.abs(lumas("out.mkv") - lumas("in-upscaled.mkv")).mean() < 0.5


@pytest.mark.parametrize(("mode", "count"), [("double", 80), ("ivtc", 32)])
def test_a_gap_in_the_timestamps_stays_where_it_is(vsupscale, mode, count):
    gap = "-vf \"setpts='PTS+gte(N,20)*30',setfield=tff\" -fps_mode passthrough"
    make("in.mkv", f"{gap} -c:v ffv1", frames=40, rate=30)
    vsupscale(f"convert in.mkv out.mkv --deinterlace {mode} --preset fast")
    numbers = np.arange(count)
    times = numbers * 4 / 3 / count + (numbers >= count / 2)
    assert read("out.mkv").times == pytest.approx(times, abs=0.002)


@pytest.mark.parametrize(
    ("film_frames", "mode", "count", "rate"),
    [(48, "auto", 48, FILM), (48, "ivtc", 48, FILM), (24, "double", 108, FIELDS)],
)
def test_soft_telecine(vsupscale, film_frames, mode, count, rate):
    make_dvd(film_frames)
    printed = vsupscale(f"convert in.vob out.mp4 --deinterlace {mode} --preset fast").err
    assert ("soft-telecined film" in printed) == (rate == FILM)
    assert (len(read("out.mp4").frames), read("out.mp4").rate) == (count, rate)
    assert beep_after_flash("out.mp4") == pytest.approx(beep_after_flash("in.vob"), abs=0.012)


@pytest.mark.parametrize("pix_fmt", ["yuv420p", "yuv411p", "yuv422p10le", "gray", "gbrp"])
def test_every_kind_of_source_can_be_matched(vsupscale, footage, pix_fmt):
    filters = f"crop=192:94,format={pix_fmt},telecine"  # at 4:2:0, chroma has an odd height
    ffmpeg(f"-r 24 -i {{}} -vf {filters} -frames:v 15 -c:v ffv1 in.mkv", footage)
    assert "telecined" in vsupscale(f"convert in.mkv out.mkv --deinterlace auto {AS_IT_IS}").err
    frames = np.array([frame.to_ndarray(format="rgb24") for frame in read("out.mkv").frames], int)
    assert len(frames) == 12
    assert np.abs(frames[:, -1] - frames[:, -3]).mean(axis=(1, 2)).max() < 20


def test_compare_counts_the_deinterlaced_frames(vsupscale):
    make("in.mkv", f"-vf setfield=tff {LOSSLESS}")
    printed = vsupscale("compare in.mkv out.png --deinterlace double --frame 9 --preset fast").err
    assert "znedi3" in printed  # which only progressive frames get


def test_the_hint_names_the_option_and_a_missing_plugin_its_package(vsupscale, monkeypatch):
    make("in.mkv", "-vf setfield=tff -c:v ffv1")
    assert "add --deinterlace auto" in vsupscale("script in.mkv").err
    monkeypatch.setattr(fields, "vs", SimpleNamespace(**vars(vs) | {"core": object()}))
    printed = vsupscale("script in.mkv --deinterlace double --deinterlacer bwdif", 1).err
    assert "pip install vapoursynth-bwdif" in printed
