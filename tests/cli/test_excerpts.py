"""--start and --end give the very frames of a whole run, with the other tracks cut to match."""

from pathlib import Path

import av
import numpy as np
import pytest
from PIL import Image, ImageSequence

from tests.cli.long_jobs import EXACT, UNEVEN, make_film
from tests.cli.media import BEEP, FLASH, beep_after_flash, ffmpeg, make, read, run_printed

SUBTITLES = "".join(
    f"{n}\n00:00:0{start} --> 00:00:0{end}\n{text}\n\n"
    for n, (start, end, text) in enumerate(
        [
            ("0,100", "0,300", "early"),
            ("0,500", "0,800", "first"),
            ("1,000", "1,200", "kept"),
            ("1,500", "1,650", "last"),
            ("1,700", "1,900", "late"),
        ],
        1,
    )
)
CHAPTERS = ";FFMETADATA1\n" + "".join(
    f"[CHAPTER]\nTIMEBASE=1/10\nSTART={start}\nEND={end}\ntitle={name}\n"
    for start, end, name in [(0, 4, "a"), (4, 10, "b"), (10, 18, "c"), (18, 20, "d")]
)


def samples(frames):
    return [frame.to_ndarray().tobytes() for frame in frames]


def sound_span(name):
    with av.open(name) as container:
        frames = list(container.decode(audio=0))
    return frames[0].time, frames[-1].time + frames[-1].samples / frames[-1].rate


@pytest.mark.parametrize(
    ("filters", "options"),
    [(UNEVEN, "--resume"), ("telecine", "--deinterlace ivtc"), ("interlace", "--deinterlace auto")],
)
def test_parts_hold_the_frames_of_a_whole_run(vsupscale, filters, options):
    make_film(filters)
    vsupscale(f"convert in.mkv whole.mkv {options} {EXACT}")
    parts = []
    for n, ends in enumerate(["--end 0.7", "--start 0.7 --end 0:01.45", "--start 1.45"]):
        vsupscale(f"convert in.mkv {n}.mkv {ends} {options} {EXACT}")
        parts.append(read(f"{n}.mkv"))
    whole = read("whole.mkv")
    assert samples(whole.frames) == [each for part in parts for each in samples(part.frames)]
    times = whole.times[(whole.times >= 0.7) & (whole.times < 1.45)]
    assert parts[1].times == pytest.approx(times - times[0], abs=0.0015)


@pytest.mark.parametrize(
    ("source", "output"),
    [
        ("in.mkv", "out.mkv"),
        ("in.mkv", "out.mp4 --resume"),
        ("in.mkv", "out.avi -- -c:a pcm_s16le"),
        ("in.vob", "out.mkv --resume"),
        ("in.ts", "out.mp4 -- -c:a aac"),
    ],
)
def test_the_sound_is_cut_in_step(vsupscale, each_ffmpeg, source, output):
    flash = FLASH.format(rate=25)
    ffmpeg(f'-f lavfi -i "{flash}" -f lavfi -i "{BEEP}" -c:v mpeg2video -c:a ac3 {source}')
    vsupscale(f"convert --preset fast --start 0.62 --end 1.42 {source} {output}")
    name = output.split()[0]
    result = read(name)
    assert result.times == pytest.approx(np.arange(20) / 25, abs=0.0011)
    assert abs(beep_after_flash(name)) < 0.007  # AC-3's own delay is 5 ms
    assert sound_span(name) == pytest.approx((0, 0.8), abs=0.035)  # a packet of AC-3


@pytest.mark.parametrize("way", ["convert", "resume", "script"])
def test_subtitles_and_chapters_are_cut(vsupscale, each_ffmpeg, way):
    Path("in.srt").write_text(SUBTITLES)
    Path("chapters.txt").write_text(CHAPTERS)
    ffmpeg(f'-f lavfi -i "{FLASH.format(rate=25)}" -i in.srt -i chapters.txt -c:s srt in.mkv')
    options = "--preset fast --start 0.6 --end 1.6"
    if way == "script":
        run_printed(vsupscale(f"script in.mkv {options}").out)
    else:
        vsupscale(f"convert in.mkv in-upscaled.mkv {options} {'--resume' * (way == 'resume')}")
    with av.open("in-upscaled.mkv") as container:
        chapters = [
            (each["metadata"]["title"], each["start"] / 1e9, each["end"] / 1e9)
            for each in container.chapters()
        ]
        lines = [(bytes(p), p.pts, p.duration) for p in container.demux(subtitles=0) if p.size]
    assert chapters == [("b", 0, 0.4), ("c", 0.4, 1)]
    if way == "script":  # FFmpeg alone cuts no subtitle short
        assert lines == [(b"kept", 400, 200), (b"last", 900, 150)]
    else:
        assert lines == [(b"first", 1, 199), (b"kept", 400, 200), (b"last", 900, 100)]
    assert read("in-upscaled.mkv").times == pytest.approx(np.arange(25) / 25)


@pytest.mark.parametrize("options", ["", "--resume"])
def test_a_cover_is_kept(vsupscale, each_ffmpeg, options):
    make("video.mp4")
    Image.new("RGB", (8, 8), "red").save("cover.png")
    ffmpeg("-i video.mp4 -i cover.png -map 0 -map 1 -c copy -disposition:v:1 attached_pic in.mp4")
    vsupscale(f"convert in.mp4 out.mp4 --start 0.08 --end 0.12 --preset fast {options}")
    with av.open("out.mp4") as container:
        assert bytes(next(container.demux(video=1))) == Path("cover.png").read_bytes()
    assert len(read("out.mp4").frames) == 1


def test_only_the_part_is_enlarged(vsupscale):
    make("in.mkv", frames=50)
    assert "5/5 frames" in vsupscale("convert in.mkv out.mkv --start 1.8 --end 9:00").err


def test_numbered_pictures_keep_their_numbers(vsupscale):
    make("f%d.png", "", pix_fmt="rgb24")
    vsupscale("convert f%d.png g%d.png --fps 1 --start 1 --end 3 --preset fast")
    assert sorted(path.name for path in Path().glob("g*")) == ["g2.png", "g3.png"]


def test_an_animation(vsupscale):
    first, *others = (Image.new("L", (8, 8), level) for level in (10, 20, 30, 40))
    first.save("in.png", save_all=True, append_images=others, duration=[100, 200, 300, 400])
    vsupscale("convert in.png out.png --start 0.1 --end 0.6")
    with Image.open("out.png") as result:
        found = [(f.getpixel((0, 0)), f.info["duration"]) for f in ImageSequence.Iterator(result)]
    assert found == [(20, 200), (30, 300)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--start 1:00", "--start 0:01:00 is after the last frame, which is at 0:00:00.160"),
        ("--start 0.05 --end 0.06", "no frame begins between"),
    ],
)
def test_a_part_with_no_frame(vsupscale, options, message):
    make("in.mkv")
    assert message in vsupscale(f"convert in.mkv out.mkv {options}", 1).err
