"""--resume gives what a straight run gives, however it is interrupted."""

import json
import shutil
import signal
from pathlib import Path

import av
import numpy as np
import pytest

from tests.cli.long_jobs import EXACT, UNEVEN, contents, make_film, pieces, start, wait_until
from tests.cli.media import ffmpeg, field_order, make, read
from vsupscale._cli.runners import straight
from vsupscale._cli.runners.pieces.folder import locked_folder

FOLDER = Path("out.mkv.pieces")
RESUME = f"convert in.mkv out.mkv --resume {EXACT}"
SAVED = Path(__file__).with_name("saved_pieces")

pytestmark = pytest.mark.usefixtures("pieces_of_13_frames")


def snapshot():
    files = (path for path in FOLDER.rglob("*") if path.is_file())
    return {file: (file.read_bytes(), file.stat().st_mtime_ns) for file in files}


@pytest.mark.parametrize(
    ("filters", "options"), [(UNEVEN, ""), ("telecine", "--deinterlace ivtc")], ids=["vfr", "ivtc"]
)
def test_a_job_that_is_killed_again_and_again_equals_a_straight_run(vsupscale, filters, options):
    make_film(filters, seconds=6)
    line = f"convert in.mkv out.mkv --resume {options} {EXACT}"
    kept = {}
    for stop in (signal.SIGINT, signal.SIGKILL):
        process, before = start(line), len(pieces())
        wait_until(lambda: len(pieces()) > before, process)  # noqa: B023
        process.send_signal(stop)
        process.communicate()
        assert kept.items() <= snapshot().items()  # nothing is indexed or encoded again
        kept = {file: state for file, state in snapshot().items() if file.parent != FOLDER}
        kept |= {file: snapshot()[file] for file in pieces()}
    assert any(file.suffix == ".bsindex" for file in kept)
    assert "going on from" in vsupscale(line).err
    vsupscale(f"convert in.mkv straight.mkv {options} {EXACT}")
    assert contents("out.mkv") == contents("straight.mkv")
    assert sorted(path.name for path in Path().iterdir()) == ["in.mkv", "out.mkv", "straight.mkv"]


def description(name):
    with av.open(name) as container:
        codecs = [(s.cctx.name, s.cctx.codec_tag, s.disposition) for s in container.streams]
        title, start = container.metadata.get("title"), container.start_time / av.time_base
    result = read(name)
    tags = ["color_range", "colorspace", "color_primaries", "chroma_location"]
    colour = [getattr(result.first, tag) for tag in tags]
    times = (result.times - start).round(4).tolist()  # a transport stream's clock starts anywhere
    return codecs, title, colour, result.sar, field_order(name), times


@pytest.mark.parametrize(
    ("filters", "output"),
    [
        ("setsar=8/9,setfield=bff", "mp4"),
        (UNEVEN, "mp4 -- -c:v libx265 -profile:v main -c:a alac"),
        ("setparams=range=pc:color_primaries=bt709", "webm -- -cpu-used 8"),
        (UNEVEN, "ts"),
    ],
)
def test_the_joins_lose_and_double_no_frame(vsupscale, each_ffmpeg, filters, output):
    make_film(f"geq=lum=20+4*N:cb=128:cr=128,{filters}", "30000/1001", 1.4)
    assert " pieces" in vsupscale(f"convert --preset fast --resume in.mkv out.{output}").err
    vsupscale(f"convert --preset fast in.mkv straight.{output}")
    extension = output.split()[0]
    assert description(f"out.{extension}") == description(f"straight.{extension}")
    results = read("in.mkv"), read(f"out.{extension}")
    levels = [[frame.to_ndarray()[0, 0] for frame in each.frames] for each in results]
    assert np.abs(np.subtract(*levels, dtype=int)).max() < 2


def test_pieces_with_other_headers_are_joined_if_the_codec_allows(vsupscale, fill_the_disk):
    """As after an update of FFmpeg, or of our defaults."""
    make_film()

    def begin_with(encoder, older_options):
        fill_the_disk(f"convert in.mkv out.mkv --resume --overwrite -- {encoder} {older_options}")
        record = json.loads((FOLDER / "job.json").read_text())
        record["encoder_options"] = encoder.split()
        (FOLDER / "job.json").write_text(json.dumps(record))
        return f"convert in.mkv out.mkv --resume --overwrite -- {encoder}"

    vsupscale(begin_with("-qp 0", "-preset ultrafast"))
    vsupscale("convert in.mkv straight.mkv -- -qp 0")
    assert contents("out.mkv") == contents("straight.mkv")
    assert "cannot be joined" in vsupscale(begin_with("-c:v ffv1", "-coder 1"), 1).err


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("source", "pieces from another source"),
        (("--preset fast", "--preset balanced"), "other options (--preset fast)"),
        (("--resume", "--resume --crop auto"), "other options (no --crop)"),
        (("ffv1", "ffv1 -g 2"), "other options (-- -c:v ffv1)"),
        ({"format": 2}, "needs a later release"),
        ({"findings": {}}, "has a damaged job.json"),
        ({"video": {"frames": 47}}, "another kind of video (frames 47)"),
    ],
)
def test_other_pieces_are_left_alone(vsupscale, fill_the_disk, change, message):
    make_film()
    fill_the_disk(RESUME, room=1)
    record, line = FOLDER / "job.json", RESUME
    if change == "source":
        Path("in.mkv").write_bytes(Path("in.mkv").read_bytes().replace(b"Film", b"Mine"))
    elif isinstance(change, dict):
        record.write_text(json.dumps(json.loads(record.read_text()) | change))
    else:
        line = line.replace(*change)
    before = snapshot()
    assert message in vsupscale(line, 1).err
    assert snapshot() == before


def test_what_a_power_cut_spoils_is_made_again(vsupscale, fill_the_disk):
    make_film()
    fill_the_disk(RESUME, room=3)
    pieces()[1].write_bytes(bytes(pieces()[1].stat().st_size))
    (FOLDER / "index" / "key").unlink()
    next(FOLDER.glob("index/*.bsindex")).write_bytes(b"BS2V")
    (FOLDER / "notes.txt").write_text("not ours")
    Path("in.mkv").rename("moved.mkv")
    printed = vsupscale(RESUME.replace("in.mkv", "moved.mkv")).err
    assert "is damaged, and is made again" in printed
    assert "going on from 26 of 48" in printed
    vsupscale(f"convert moved.mkv straight.mkv {EXACT}")
    assert contents("out.mkv") == contents("straight.mkv")
    assert [path.name for path in FOLDER.iterdir()] == ["notes.txt"]


def test_a_folder_of_format_1_still_opens(vsupscale):
    """The saved pieces hold 26 of the 30 frames, made 50 levels brighter to tell them."""
    shutil.copytree(SAVED / "1", ".", dirs_exist_ok=True)
    printed = vsupscale("convert in.y4m out.mkv --resume --preset fast --crop auto -- -qp 0").err
    assert "from release 0.0.1" in printed
    result = read("out.mkv")
    levels = [frame.to_ndarray()[0, 0] for frame in result.frames]
    assert levels == [100 + n + 50 * (n < 26) for n in range(30)]
    assert (result.size, result.times.tolist()) == ((32, 16), [n / 25 for n in range(30)])
    assert not FOLDER.exists()


def test_a_job_that_the_first_release_began_goes_on_with_bwdif(vsupscale):
    """That release was killed after two pieces, of 13 frames each, and left this folder."""
    shutil.copytree(SAVED / "1-deinterlaced", ".", dirs_exist_ok=True)
    options = "--deinterlace auto --crop 0,0,28,16 --height 32 --sar 8:9 --preset fast --radius 1"
    kept = [frame for piece in pieces() for frame in read(piece).frames]
    line = f"convert in.mkv out.mkv --resume {options}"
    assert "(--deinterlacer bwdif)" in vsupscale(f"{line} --deinterlacer vsupscale -- -qp 0", 1).err
    assert "going on from 26 of 40" in vsupscale(f"{line} -- -qp 0").err
    vsupscale(f"convert in.mkv bwdif.mkv {options} --deinterlacer bwdif -- -qp 0")
    result, straight = read("out.mkv"), read("bwdif.mkv")
    for frame, expected in zip(result.frames, kept + straight.frames[26:], strict=True):
        assert np.array_equal(frame.to_ndarray(), expected.to_ndarray())
    assert result.times.tolist() == straight.times.tolist()
    assert not FOLDER.exists()


def test_two_runs_cannot_share_the_folder(vsupscale):
    make_film()
    with locked_folder(Path("out.mkv")):
        assert "another run is using" in vsupscale(RESUME, 1).err
    vsupscale(RESUME)


def test_a_folder_of_that_name_that_is_not_ours_is_not_used(vsupscale):
    make_film()
    FOLDER.mkdir()
    (FOLDER / "photo.jpg").touch()
    assert "is in the way" in vsupscale(RESUME, 1).err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("-", "standard output"),
        ("out.mkv -- -t 1", "-t cuts"),
        ("out.mkv -- -r 30", "-r retimes"),
        ("out.mkv -- -filter:v hflip", "-filter filters"),
        ("out.mkv -- -pass 1", "-pass looks at all"),
        ("out.y4m", "raw video"),
        ("f%d.png", "pictures"),
        ("out.avi", "variable frame rate"),
        ("out.mkv -- -preset none", "invalid preset"),
        ("out.mkv -- -c:a none", "FFmpeg failed"),
    ],
)
def test_what_cannot_be_done_in_pieces_is_refused_at_the_start(vsupscale, line, message):
    make_film(UNEVEN)
    assert message in vsupscale(f"convert --resume in.mkv {line}", 1).err
    assert [path.name for path in Path().iterdir()] == ["in.mkv"]


def test_an_odd_size_and_numbered_pictures(vsupscale, fill_the_disk):
    make("in.mkv", "-c:v ffv1", "33x25", frames=20)
    ffmpeg("-i in.mkv f%d.png")
    for source in ("in.mkv", "f%d.png"):
        line = f"convert {source} out.mkv --overwrite {EXACT}"
        vsupscale(line)
        straight = [frame.to_ndarray(format="rgb24") for frame in read("out.mkv").frames]
        fill_the_disk(line.replace("--overwrite", "--overwrite --resume"), room=1)
        vsupscale(line.replace("--overwrite", "--overwrite --resume"))
        resumed = [frame.to_ndarray(format="rgb24") for frame in read("out.mkv").frames]
        assert np.array_equal(straight, resumed)


@pytest.mark.parametrize(("options", "hints"), [("", 1), ("-- -t 1", 0)])
def test_a_long_job_hints_at_it(vsupscale, monkeypatch, options, hints):
    make("in.mkv")
    monkeypatch.setattr(straight, "_SECONDS_TO_JUDGE", 0)
    assert "--resume" not in vsupscale("convert in.mkv quick.mkv --preset fast").err
    monkeypatch.setattr(straight, "_SECONDS_WORTH_A_HINT", 0)
    assert vsupscale(f"convert in.mkv out.mkv {options}").err.count("With --resume") == hints
