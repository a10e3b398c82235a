"""Animations keep their frames, delays, looping and transparency."""

from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.cli.media import ffmpeg, make, read
from tests.cli.picture_files import card, frames_of, load

FORMATS = ["gif", "webp", "avif", "png"]
DELAYS = [100, 30, 70, 2000]
SKIN = (200, 150, 120)


def save_moving(name, ground=(0, 0, 0, 0), **options):
    frames = [Image.new("RGBA", (32, 16), ground) for _ in DELAYS]
    for n, frame in enumerate(frames):
        frame.paste((220, 30, 30, 255), (8 * n, 0, 8 * n + 8, 8))
    options |= {"disposal": 2} if name.endswith("gif") else {"lossless": True, "quality": 100}
    frames[0].save(name, save_all=True, append_images=frames[1:], duration=DELAYS, **options)


def check_moving(frames):
    """The square is in its place in each frame, and has left no trace."""
    assert len(frames) == len(DELAYS)
    for n, frame in enumerate(frames):
        assert list(frame[8, 8::16, 3] > 128) == [place == n for place in range(4)]
        assert np.abs(frame[8, 16 * n + 8] - np.array([220, 30, 30, 255])).max() < 8
        assert frame[24:, :, 3].max() < 3


@pytest.mark.parametrize(("source", "output"), list(product(FORMATS, FORMATS)))
def test_each_to_each(vsupscale, source, output):
    save_moving(f"in.{source}", loop=0)
    assert "warning" not in vsupscale(f"convert in.{source} out.{output} --preset fast").err
    frames, delays = frames_of(f"out.{output}")
    check_moving(frames)
    assert delays == DELAYS
    assert output == "avif" or load(f"out.{output}").info["loop"] == 0


@pytest.mark.parametrize("source", FORMATS)
def test_each_to_video(vsupscale, source):
    save_moving(f"in.{source}")
    assert "warning" not in vsupscale(f"convert in.{source} out.mkv --preset fast").err
    video = read("out.mkv")
    check_moving([frame.to_ndarray(format="rgba") for frame in video.frames[:4]])
    # The last frame is shown again at its end, as players ignore its duration.
    assert video.times == pytest.approx([0, 0.1, 0.13, 0.2, 2.2 - 0.07], abs=0.001)


@pytest.mark.parametrize(("repeats", "plays"), [(None, 1), (2, 3), (0, 0)])
def test_looping_goes_round_all_the_formats(vsupscale, repeats, plays):
    save_moving("in.gif", **{} if repeats is None else {"loop": repeats})
    names = ["in.gif", "a.avif", "b.webp", "c.apng", "d.gif"]
    for source, output in pairwise(names):
        vsupscale(f"convert {source} {output} --factor 1")
    assert [load(name).info.get("loop") for name in names[2:]] == [plays, plays, repeats]


@pytest.mark.parametrize("output", FORMATS)
def test_frames_that_are_alike_stay_apart(vsupscale, output):
    make("in.apng", "-vf drawbox=c=red:t=fill", "16x16", 3, pix_fmt="rgb24")
    vsupscale(f"convert in.apng out.{output}")
    assert frames_of(f"out.{output}")[1] == [40, 40, 40]


def test_delays_that_gif_cannot_hold_do_not_drift(vsupscale):
    make("in.apng", "", "16x16", 6, rate=30, pix_fmt="rgb24")
    assert "delays are rounded" in vsupscale("convert in.apng out.gif").err
    assert sum(frames_of("out.gif")[1]) == 200


@pytest.mark.parametrize("route", ["direct", "ffmpeg", "video"])
def test_flat_colour_stays_flat_in_a_gif(vsupscale, route):
    frames = [Image.new("RGB", (48, 48), SKIN) for _ in range(3)]
    for n, frame in enumerate(frames):
        frame.paste(card(24, 16), (8 * n, 0))
    frames[0].save("in.png", save_all=True, append_images=frames[1:], duration=100)
    if route == "video":
        vsupscale("convert in.png in.mkv --factor 1 -- -c:v ffv1")
    line = {"direct": "in.png out.gif", "ffmpeg": "in.png out.gif -- -t 9"}
    vsupscale(f"convert {line.get(route, 'in.mkv out.gif')}")
    results, _ = frames_of("out.gif")
    assert len(results) == 3
    for result, frame in zip(results, frames, strict=True):
        assert len(np.unique(result[60:].reshape(-1, 4), axis=0)) == 1
        assert np.abs(result[90, 0, :3] - SKIN).max() <= (route != "direct")
        assert np.abs(result[:32, :, :3] - np.asarray(frame.resize((96, 96)))[:32]).mean() < 4


def test_half_transparent_frames_are_blended_as_apng_says(vsupscale):
    frames = [Image.new("RGBA", (8, 8), colour) for colour in ("red", (0, 0, 255, 128))]
    frames[0].save("in.png", save_all=True, append_images=frames[1:], blend=1, duration=50)
    vsupscale("convert in.png out.png")
    assert np.abs(frames_of("out.png")[0][1] - (127, 0, 128, 255)).max() <= 1


@pytest.mark.parametrize("output", ["gif", "webp", "png"])
def test_with_ffmpegs_options(vsupscale, output):
    save_moving("in.gif", loop=2)
    vsupscale(f"convert in.gif out.{output} --preset fast -- -vf hflip")
    frames, delays = frames_of(f"out.{output}")
    check_moving([frame[:, ::-1] for frame in frames])
    assert delays == DELAYS
    assert load(f"out.{output}").info["loop"] == (2 if output == "gif" else 3)


def test_numbered_pictures_are_made_only_of_several_frames(vsupscale):
    save_moving("in.webp")
    vsupscale("convert in.webp f%d.png --preset fast")
    check_moving([frames_of(path)[0][0] for path in sorted(Path().glob("f*.png"))])
    card().save("still.png")
    vsupscale("convert still.png 100%d.png")
    assert load("100%d.png").size == (66, 50)


@pytest.mark.parametrize("pix_fmt", ["yuva420p", "yuva444p10le", "bgra"])
def test_video_with_alpha_has_no_fringe(vsupscale, pix_fmt):
    image = Image.new("RGBA", (32, 32), (0, 255, 0, 0))
    image.paste((255, 255, 255, 0), (6, 6, 26, 26))  # subsampled chroma is clean at the edge
    image.paste((0, 0, 0, 0), (7, 7, 25, 25))
    image.paste((255, 255, 255, 255), (8, 8, 24, 24))
    image.save("in.png")
    ffmpeg(f"-i in.png -sws_flags area -pix_fmt {pix_fmt} -c:v ffv1 in.mkv")
    vsupscale("convert in.mkv out.mkv --factor 4 --preset fast")
    result = read("out.mkv").first.to_ndarray(format="rgba")
    assert result[result[..., 3] > 0, :3].min() > 245
    assert result[64, 30, 3] < 32 < 224 < result[64, 33, 3]


def test_one_frame_of_an_animation(vsupscale):
    save_moving("in.gif", ground=(*SKIN, 255))
    assert "-frames:v 1" in vsupscale("convert in.gif out.jpg", 1).err
    for name in ("out.jpg", "out.png"):
        vsupscale(f"convert in.gif {name} -- -frames:v 1")
        (frame,), _ = frames_of(name)
        assert np.abs(frame[8, 8, :3] - (220, 30, 30)).max() < 8


@pytest.mark.parametrize("source", FORMATS)
def test_a_cut_animation_is_refused(vsupscale, source):
    path = Path(f"in.{source}")
    save_moving(path.name)
    path.write_bytes(path.read_bytes()[:-15])
    for output in ("out.gif", "out.mkv"):
        assert "is truncated" in vsupscale(f"convert {path} {output}", 1).err
