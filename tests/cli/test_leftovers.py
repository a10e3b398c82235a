"""What killed runs leave, damage in the folder of pieces, and names that might collide."""

import json
from pathlib import Path

import pytest

from tests.cli.long_jobs import pieces
from tests.cli.media import ffmpeg, make, read
from vsupscale._cli.runners.pieces.folder import Folder
from vsupscale._cli.system.output_file import hidden_folder

FOLDER = Path("out.mkv.pieces")
RESUME = "convert in.mkv out.mkv --resume --preset fast --deinterlace auto -- -c:v ffv1"


def names(folder="."):
    return sorted(path.name for path in Path(folder).iterdir())


def zeroed(file):
    data = file.read_bytes()
    file.write_bytes(data[: len(data) // 2] + bytes(len(data) - len(data) // 2))


def as_folder(file):
    file.unlink()
    file.mkdir()


@pytest.mark.parametrize(
    "spoil",
    [
        lambda: zeroed(next(FOLDER.glob("index/*.bsindex"))),
        lambda: zeroed(next(FOLDER.glob("index/*.npz"))),
        lambda: as_folder(FOLDER / "index" / "key"),
        lambda: as_folder(pieces()[0]),
        lambda: pieces()[0].rename(str(pieces()[0]).replace("013-", "012-")),
        lambda: (FOLDER / "000000013-000000014-00000000.nut").touch(),
    ],
)
def test_what_is_damaged_is_made_again(vsupscale, fill_the_disk, spoil):
    make("in.mkv", frames=20)
    fill_the_disk(RESUME, room=1)
    spoil()
    vsupscale(RESUME)
    assert (len(read("out.mkv").frames), names()) == (20, ["in.mkv", "out.mkv"])


def test_a_record_with_any_value_of_a_wrong_type_is_named(vsupscale, fill_the_disk):
    make("in.mkv", frames=20)
    fill_the_disk(RESUME, room=1)
    file = FOLDER / "job.json"
    text = file.read_text()
    paths = [(key,) for key in json.loads(text) if key != "format"]
    paths += [("findings", key) for key in ("scan", "between_bars", "sar")]
    paths += [("findings", "scan", key) for key in json.loads(text)["findings"]["scan"]]
    for *parents, key in paths:
        for value in (1.5, [[]]):
            part = record = json.loads(text)
            for parent in parents:
                part = part[parent]
            part[key] = value
            file.write_text(json.dumps(record))
            assert "has a damaged job.json" in vsupscale(RESUME, 1).err, (key, value)


def test_pieces_that_outlived_their_join_go_but_no_others(vsupscale, fill_the_disk, monkeypatch):
    Path("in").mkdir()
    make("in/a.mkv", frames=20)
    line = "convert in out --resume --preset fast"
    with monkeypatch.context() as patch:
        patch.setattr(Folder, "clear", lambda _: None)
        vsupscale(line)
    assert names("out") == ["a.mkv", "a.mkv.pieces"]
    assert "1 done before" in vsupscale(line).err
    assert names("out") == ["a.mkv"]
    fill_the_disk(f"{line} --overwrite", room=1)
    vsupscale(line)
    assert len(pieces("out/a.mkv.pieces")) == 1


def test_only_the_drafts_of_dead_runs_are_removed(vsupscale):
    make("in.png", "", frames=1)
    for name, files in {"0000dead": [".lock", "output.mkv"], "0000cafe": ["output.mkv"]}.items():
        Path(f".vsupscale-{name}").mkdir()
        for file in files:
            Path(f".vsupscale-{name}", file).touch()
    with hidden_folder(Path()) as living:
        vsupscale("convert in.png out.png --preset fast")
        assert set(names()) == {".vsupscale-0000cafe", living.name, "in.png", "out.png"}


@pytest.mark.parametrize("output", ["loop.mkv", "loop.mkv --resume", "loop.mkv/a.mkv"])
def test_an_output_that_is_a_loop_of_links(vsupscale, output):
    make("in.mkv")
    Path("loop.mkv").symlink_to("loop.mkv")
    assert "cannot write loop.mkv" in vsupscale(f"convert in.mkv {output}", 1).err


def test_links_and_percent_signs_take_no_other_files_place(vsupscale):
    for folder in ("in/z/deep", "in/other", "elsewhere", "out/z"):
        Path(folder).mkdir(parents=True)
    Path("in/alias").symlink_to("z/deep")
    Path("in/outside").symlink_to("../elsewhere")
    Path("out/other").symlink_to("z")
    widths = {"in/z/deep/a.png": 8, "elsewhere/b.png": 10, "in/other/c.png": 12, "in/z/c.png": 14}
    widths |= {"in/p1.tga": 16, "in/p%d.tga": 18}
    for name, width in widths.items():
        ffmpeg(f"-f lavfi -i color=red:{width}x8 -frames:v 1 -update 1 {{}}", name)
    ffmpeg("-f lavfi -i testsrc=20x8:d=0.1 -f gif {}", "in/q%d.gif")
    vsupscale("convert in out --to png --factor 1 --preset fast")
    found = {}
    for file in Path("out").rglob("*.png"):
        found[str(file.relative_to("out"))] = int.from_bytes(file.read_bytes()[16:20])
    assert found == {
        "z/deep/a.png": 8,
        "outside/b.png": 10,
        "z/c.png": 12,
        "z/c.png.png": 14,
        "p1.png": 16,
        "p%d.png": 18,
        "q%d.png": 20,
    }
