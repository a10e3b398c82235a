"""A folder as IN."""

from pathlib import Path

import pytest
from PIL import Image

from tests.cli.media import ffmpeg, make, read
from vsupscale._cli.system import progress


def fill(*names):
    for name in map(Path, names):
        name.parent.mkdir(parents=True, exist_ok=True)
        if name.suffix.lower() in (".png", ".jpg", ".ppm"):
            Image.new("RGB", (16, 12), "gray").save(name)
        else:
            make(name, "", "32x24", frames=2)


def tree(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return sorted(path.relative_to(folder).as_posix() for path in files)


def test_all_media_is_converted_once_and_failures_are_listed(vsupscale):
    fill("in/a.mp4", "in/1998/tape é.m2v", "in/1998/scans/B.JPG", "in/c.ppm")
    Path("in/notes.txt").write_text("FFmpeg can draw this as a video.\n" * 99)
    Path("in/main.ts").write_text("let x = 1;")
    Path("in/._a.mp4").write_bytes(bytes(99))
    Path("in/0 broken.mkv").write_text("not a video")
    ffmpeg("-f lavfi -i sine=d=0.1 in/sound.mp4")
    printed = vsupscale("convert in in/large --preset fast", 1).err
    assert tree("in/large") == ["1998/scans/B.JPG", "1998/tape é.mkv", "a.mp4", "c.png"]
    assert read("in/large/a.mp4").size == (64, 48)
    assert "4 converted, 0 done before, 3 not media, 1 failed" in printed
    assert "broken.mkv: cannot read" in printed.splitlines()[-1]

    Path("in/0 broken.mkv").unlink()
    Path("in/large/c.png").unlink()
    Path("in/large/a.mp4").write_text("done")
    assert "1 converted, 3 done before" in vsupscale("convert in in/large").err
    assert Path("in/large/a.mp4").read_text() == "done"
    assert "4 converted" in vsupscale("convert in in/large --overwrite --preset fast").err


def test_two_inputs_never_land_on_one_name(vsupscale):
    fill("in/a.png", "in/a.jpg", "in/A.ppm", "in/a.jpg.png", "in/b.jpg", "in/b.png/c.png")
    vsupscale("convert in out --to png")
    expected = ["A.ppm.png", "a.jpg-2.png", "a.jpg.png", "a.png", "b.jpg.png", "b.png/c.png"]
    assert tree("out") == expected


def test_each_kind_gets_its_own_format_and_options(vsupscale):
    fill("in/a.avi", "in/b.png")
    vsupscale("convert in out --to .mkv --to jpg --resume --preset fast -- -c:v ffv1")
    assert tree("out") == ["a.mkv", "b.jpg"]
    assert (read("out/a.mkv").codec, read("out/b.jpg").codec) == ("ffv1", "mjpeg")


def test_there_is_one_measure_of_progress(vsupscale, monkeypatch):
    fill("in/a.mkv", "in/b.mkv")
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0)
    lines = vsupscale("convert in out --preset fast").err.splitlines()
    counts = [line.split()[1] for line in lines if line.endswith(" left")]
    assert counts == ["0/2"] * 2 + ["1/2"] * 3 + ["2/2"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("in in", "is the input"),
        ("in . --overwrite", "is an input"),
        ("in out.mkv", "OUT must be one too"),
        ("in -", "standard output"),
        ("in out --to xyz", "--to must be one of"),
        ("in out --to mkv --to mp4", "once for video"),
        ("in out --resume -- -t 1", "-t cuts"),
        ("in/a.png out.png --to jpg", "only with a folder"),
        ("empty out", "holds no video"),
    ],
)
def test_bad_input(vsupscale, line, message):
    fill("in/a.png", "in/in/a.png")
    Path("empty").mkdir()
    assert message in vsupscale(f"convert {line}", 1).err
    assert tree(".") == ["in/a.png", "in/in/a.png"]
