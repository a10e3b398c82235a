"""A DVD gives one title whole, from a folder or an image."""

import random
import shutil
from contextlib import chdir
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest
from av.stream import Disposition

from tests.cli.discs import SUBTITLE_BOX, SUBTITLE_COLOUR, author_disc, levels
from tests.cli.media import ffmpeg, make, read, run_printed
from vsupscale._cli.source.disc.copy import copy_title
from vsupscale._cli.source.disc.files import find_disc
from vsupscale._cli.source.disc.titles import longest_title
from vsupscale._cli.system.report import Failure

SMALL = "--preset fast --crop 0,0,32,32"
IFO, VOB = Path("disc/VIDEO_TS/VTS_02_0.IFO"), Path("disc/VIDEO_TS/VTS_02_1.VOB")
FRAME = 1001 / 30000


@pytest.fixture(scope="module")
def authored(tmp_path_factory):
    with chdir(folder := tmp_path_factory.mktemp("authored")):
        author_disc()
    return folder


@pytest.fixture(autouse=True)
def disc(authored, in_empty_folder):
    shutil.copytree(authored / "disc", "disc")
    shutil.copy(authored / "disc.iso", "disc.iso")


def assert_shows(name, *expected):
    shown = [int(frame.to_ndarray()[0, 0]) for frame in read(name).frames]
    assert shown == pytest.approx([level for part in expected for level in part], abs=1)


def beeps(name, track):
    with av.open(name) as container:
        frames = [*container.decode(audio=track)]
    times = []
    for frame in frames:
        samples = frame.to_ndarray()[0]
        loud = np.abs(samples / (1 if samples.dtype.kind == "f" else 32768)) > 0.2
        if loud.any() and (not times or frame.time > times[-1] + 0.2):
            times.append(frame.time + loud.argmax() / loud.size * frame.samples / frame.rate)
    return times


def copied(name="disc"):
    """The longest title, as it is before any filter."""
    found = find_disc(Path(name))
    copy_title(found, longest_title(found), Path("copy.mkv"), salvages=False)
    return Path("copy.mkv").read_bytes()


def test_the_longest_title_with_all_that_the_disc_says_of_it(vsupscale, each_ffmpeg):
    printed = vsupscale(f"convert disc.iso out.mkv {SMALL}").err
    assert "title is used, 2 (0:00:02). --title chooses another: 1 (0:00:01), 3 (" in printed
    assert "warning" not in printed
    assert sorted(path.name for path in Path().iterdir()) == ["disc", "disc.iso", "out.mkv"]
    assert_shows("out.mkv", levels(20), levels(80))
    result = read("out.mkv")
    assert result.sar == Fraction(16, 9) * 240 / 352
    assert result.times - result.times[0] == pytest.approx(np.arange(48) * FRAME, abs=0.0011)
    for track in (0, 1):  # the disc itself has its LPCM 10 ms late
        assert beeps("out.mkv", track) == pytest.approx(result.times[[15, 39]], abs=0.011)
    with av.open("out.mkv") as container:
        tracks = [(s.cctx.name, s.language, s.disposition) for s in container.streams[1:]]
        chapters = [chapter["start"] / 1e9 for chapter in container.chapters()]
        shown_at = [packet.pts / 1000 for packet in container.demux(subtitles=0) if packet.size]
    assert tracks == [
        ("ac3", "jpn", Disposition.default),
        ("pcm_s16le", "ger", Disposition.comment),
        ("dvdsub", "fre", 0),
    ]
    assert chapters == pytest.approx(result.times[[0, 24, 37]], abs=0.008)
    assert shown_at == pytest.approx([24 * FRAME + 0.3], abs=0.04)


def test_subtitles_keep_their_colour_and_place(vsupscale):
    vsupscale("convert disc out.mkv --preset fast --factor 1.25 --start 1 --end 1.3")
    ffmpeg("-i out.mkv -filter_complex [0:s]format=rgba -fps_mode passthrough -c:v png canvas.mov")
    canvases = [frame.to_ndarray(format="rgba") for frame in read("canvas.mov").frames]
    canvas = max(canvases, key=lambda each: each[..., 3].sum())
    rows, columns = np.nonzero(canvas[..., 3])
    assert canvas.shape[:2] == (240, 352)  # which a player stretches over the picture
    assert (columns.min(), rows.min(), columns.max() + 1, rows.max() + 1) == SUBTITLE_BOX
    assert canvas[190, 140, :3] == pytest.approx(SUBTITLE_COLOUR, abs=20)  # spumux's own rounding


def test_every_way_to_name_a_disc_gives_the_same_title():
    expected = copied("disc.iso")
    image = Path("disc.iso").read_bytes()
    Path("udf.ISO").write_bytes(image[: 16 * 2048] + bytes(2048) + image[17 * 2048 :])
    Path("9660.img").write_bytes(image[: 256 * 2048] + bytes(2048) + image[257 * 2048 :])
    video = VOB.read_bytes()
    VOB.write_bytes(video[: 30 * 2048])
    VOB.with_name("vts_02_2.vob").write_bytes(video[30 * 2048 :])
    IFO.write_bytes(bytes(100))  # it has a backup
    for name in ("udf.ISO", "9660.img", "disc", "disc/VIDEO_TS", "disc/VIDEO_TS/VIDEO_TS.IFO", IFO):
        assert copied(name) == expected, name


def test_soft_telecine_gives_the_films_frames(vsupscale):
    vsupscale(f"convert disc/VIDEO_TS/VTS_01_0.IFO out.mkv --deinterlace auto {SMALL}")
    result = read("out.mkv")
    assert (len(result.frames), result.rate) == (24, Fraction(24000, 1001))
    assert result.codecs == ["h264", "mp2"]


def change_cells(change):
    """Of title 2, each as 24 bytes."""
    ifo = bytearray(IFO.read_bytes())
    table = 2048 * int.from_bytes(ifo[0xCC:0xD0])
    chain = table + int.from_bytes(ifo[table + 12 : table + 16])
    start = chain + int.from_bytes(ifo[chain + 0xE8 : chain + 0xEA])
    ifo[start : start + 72] = b"".join(change(*(ifo[start + 24 * n :][:24] for n in range(3))))
    IFO.write_bytes(ifo)


def test_cells_play_in_the_order_that_the_ifo_gives():
    change_cells(lambda first, second, third: (second, third, first))
    copied()
    assert_shows("copy.mkv", levels(80), levels(20))
    assert beeps("copy.mkv", 0) == pytest.approx(read("copy.mkv").times[[15, 39]], abs=0.008)


def test_other_angles_are_passed_over():
    def as_angles(first, second, third):
        """The first angle's cell reaches over the units of the second, as when they interleave."""
        return b"\x50" + first[1:20] + third[20:], b"\x90" + second[1:], b"\xd0" + third[1:]

    change_cells(as_angles)
    copied(IFO)
    assert_shows("copy.mkv", levels(20))


def test_a_folder_gets_each_title_of_each_disc(vsupscale):
    Path("shelf").mkdir()
    Path("disc").rename("shelf/first")
    Path("disc.iso").rename("shelf/second.iso")
    make("shelf/first/extra.mkv")
    Path("shelf/filter.vpy").write_text("open('ran', 'w')")
    vsupscale(f"convert shelf/second.iso all --to mp4 {SMALL} --end 0.1")
    assert sorted(map(str, Path().glob("all/*"))) == [f"all/title-0{n}.mp4" for n in (1, 2, 3)]
    vsupscale(f"convert shelf out --title 3 --resume {SMALL}")
    found = sorted(str(path.relative_to("out")) for path in Path().glob("out/*/*"))
    assert found == ["first/extra.mkv", "first/title-03.mkv", "second/title-03.mkv"]
    assert_shows("out/second/title-03.mkv", levels(140))
    assert not [*Path().rglob("ran")]


def test_script_and_compare(vsupscale):
    run_printed(vsupscale(f"script disc --title 3 {SMALL}").out)
    assert_shows("disc-title-03-upscaled.mkv", levels(140))
    assert "exists" in vsupscale("script disc --title 3", 1).err
    assert "got 24" in vsupscale("compare disc.iso out.png --title 3 --frame 24", 1).err


def test_an_encrypted_disc_is_called_so(vsupscale):
    video = bytearray(VOB.read_bytes())
    video[2048 + 0x14] |= 0x10
    VOB.write_bytes(video)
    assert "error: disc is encrypted" in vsupscale("convert disc out.mkv", 1).err
    assert sorted(path.name for path in Path().iterdir()) == ["disc", "disc.iso"]


def test_a_cut_disc_needs_salvage(vsupscale):
    VOB.write_bytes(VOB.read_bytes()[: VOB.stat().st_size // 2])
    assert "add --salvage" in vsupscale("convert disc out.mkv", 1).err
    assert "title 2 lacks about" in vsupscale(f"convert disc out.mkv --salvage {SMALL}").err
    assert 24 <= len(read("out.mkv").frames) < 48


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("disc out.mkv --title 4", "which are 1, 2, 3; got 4"),
        (f"{VOB} out.mkv --title 1", "--title goes only with a DVD"),
        (f"disc {VOB} --overwrite", "is the input"),
    ],
)
def test_bad_input(vsupscale, line, message):
    assert message in vsupscale(f"convert {line}", 1).err


def test_damage_gives_a_title_or_a_message():
    chance, whole, outcomes = random.Random(1), Path("disc.iso").read_bytes(), set()
    used = [at for at in range(0, len(whole), 16) if any(whole[at : at + 16])]
    video = whole.index(b"\0\0\1\xba")
    headers = [at for at in used if at % 2048 < 80 or at < video]
    for _ in range(25):
        image = bytearray(whole)
        for at in chance.sample(headers, 30):
            image[at + chance.randrange(16)] = chance.randrange(256)
        Path("damaged.iso").write_bytes(image)
        try:
            outcomes.add(bool(find_disc(Path("damaged.iso")) and copied("damaged.iso")))
        except Failure:
            outcomes.add(Failure)
    assert {True, Failure} <= outcomes
