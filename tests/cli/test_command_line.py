"""The grammar: what was released stays, and other programs' options lead to ours."""

import re
import shlex
from fractions import Fraction
from importlib.metadata import version
from pathlib import Path

import pytest

from vsupscale._cli.commands.grammar import parse

# Release 0.1.0's flags, each with a value and what that is read as. These may never change.
OF_FILTERS = {
    "--preset fast": "fast",
    "--radius 2": 2,
    "--strength 0.5": 0.5,
    "--antiring 0.5": 0.5,
    "--source-kernel bicubic": "bicubic",
    "--noise 0.5": 0.5,
    "--filter-param-a 0.5": 0.5,
    "--filter-param-b 0.5": 0.5,
    "--steps 5:4,4:3": ["5:4", "4:3"],
    "--patch 3": 3,
    "--window 3": 3,
    "--texture 0.5": 0.5,
    "--beta 0.5": 0.5,
    "--neighbours 3": 3,
    "--iterations 3": 3,
    "--threshold 0.5": 0.5,
    "--sigma-p 0.5": 0.5,
    "--sigma-l 0.5": 0.5,
}
OF_ALL = OF_FILTERS | {
    "--factor 1.5": 1.5,
    "--crop 1,2,3,4": (1, 2, 3, 4),
    **{f"--field-order {order}": order for order in ("tff", "bff", "progressive")},
    **{f"--deinterlace {mode}": mode for mode in ("auto", "double", "single", "ivtc")},
}
METHODS = {
    "upscale": "Upscale",
    "self_examples": "SelfExamples",
    "layered": "Layered",
    "edge_stats": "EdgeStats",
    "siss": "SiSS",
}
OF_ENCODING = OF_ALL | {
    "--width 100": 100,
    "--height 100": 100,
    "--sar 32:27": Fraction(32, 27),
    "--sar 32/27": Fraction(32, 27),
    "--sar 1.5": Fraction(3, 2),
    "--fps 23.976": Fraction(24000, 1001),
    **{f"--depth {bits}": bits for bits in (8, 10, 12, 16)},
    **{f"--method {word}": name for word, name in METHODS.items()},
    **{f"--device {name}": name for name in ("cpu", "cuda", "cuda:1", "auto")},
}
RELEASED = {
    "convert in.mkv out.mkv": OF_ENCODING
    | {"--overwrite": True, "--resume": True, "--cluster tcp://a:1": "tcp://a:1"}
    | {"--to mkv --to .png": ["mkv", "png"]},
    "script in.mkv": OF_ENCODING,
    "compare in.mkv out.png": OF_ALL
    | {"--overwrite": True, "--round-trip": True, "--frame 3": 3}
    | {"--method siss --method layered": ["SiSS", "Layered"]},
}


@pytest.mark.parametrize("command", RELEASED)
def test_every_released_flag_is_read_as_it_was(command):
    for words, value in RELEASED[command].items():
        options = parse(shlex.split(f"{command} {words}")).options
        read = vars(options) | options.filter_arguments
        if command.startswith("compare"):
            read |= {"crop": options.part, "method": options.methods}
        assert read[words.split()[0][2:].replace("-", "_")] == value, words
        assert options.input == Path("in.mkv")


@pytest.mark.parametrize("command", ["convert in.mkv out.mkv", "script in.mkv"])
def test_what_follows_two_dashes_is_ffmpegs(command):
    options = parse([*command.split(), "--", "-s", "2x2", "-y"]).options
    assert options.ffmpeg.words == ("-s", "2x2", "-y")


@pytest.mark.parametrize(
    ("text", "seconds"), [("90", 90), (".5", 0.5), ("75:03", 4503), ("1:02:03.040", 3723.04)]
)
def test_times(text, seconds):
    assert parse(["script", "in.mkv", "--start", text]).options.start == seconds


@pytest.mark.parametrize("command", ["convert", "script", "compare"])
def test_the_help_gives_each_options_effect_and_default(vsupscale, command):
    entries = [" ".join(each.split()) for each in vsupscale(f"{command} -h").out.split("\n  --")]
    with_values = [each for each in entries if re.match(r"[a-z-]+ ([A-Z{]|auto)", each)]
    assert len(with_values) > 25
    assert [each for each in with_values if not re.search(r"\w+ \w+.* \(default: ", each)] == []
    assert "no denoiser" in next(each for each in entries if each.startswith("noise "))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("script in.mkv --resume", "--resume goes only with convert, not with script"),
        ("compare in.mkv out.png --start=1", "--start goes only with convert and script"),
        ("convert in.mkv out.mkv --frame 1", "--frame goes only with compare"),
    ],
)
def test_another_commands_option_is_called_so(vsupscale, line, message):
    assert message in vsupscale(line, 2).err


def test_version(vsupscale):
    assert vsupscale("--version").out == f"vsupscale {version('vsupscale')}\n"


@pytest.mark.parametrize(
    ("line", "ours"),
    [
        ("--scale 2 in.mkv out.mkv", "use --factor"),
        ("in.mkv out.mkv --size=1920x1080", "use --width"),
        ("in.mkv -o out.mkv", "use OUT"),
        ("in.mkv out.mkv --ivtc", "use --deinterlace"),
        ("in.mkv out.mkv --deinterlace ivtc --field-order progressive", "needs --field-order tff"),
        ("f%d.png out.mkv --fps 0", "must be a rate"),
        ("in.mkv out.mkv --aspect 4:3", "use --dar"),
        ("in.mkv out.mkv --dar 4:3 --sar 8:9", "--sar cannot go with --dar"),
        ("in.mkv out.mkv --denoise 1,3", "from 0 to 2"),
        ("in.mkv out.mkv --denoise 1,1,1", "STRENGTH[,CHROMA]"),
        ("in.mkv out.mkv --deinterlacer bwdif", "goes only with --deinterlace"),
        ("in.mkv out.mkv --fit 1920", "must be WxH"),
        ("in.mkv out.mkv --fit 1920x1080 --height 720", "--fit cannot go with"),
        ("in.mkv out.mkv --height 720 --pad", "add --fit"),
        ("in.mkv out.mkv --start 1:75", "must be seconds, M:SS or"),
        ("in.mkv out.mkv --start 1:00 --end 60", "--end must be after --start"),
        ("in.mkv out.mkv --start 5 -- -ss 3", "cannot go with FFmpeg's -ss"),
    ],
)
def test_a_wrong_option_leads_to_the_right_one(vsupscale, line, ours):
    assert ours in vsupscale(f"convert {line}", 2).err
