"""A POSIX shell hands each word of a printed command to the program unchanged."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from vsupscale._cli.system.shell import users_shell

WORDS = [
    *(
        "",
        "-a b",
        "it's",
        "日本語\u3000é",
        "$HOME `x` $(x)",
        "a&b|c>d<e^f(g)",
        "*",
        "~",
        "#",
        "a;b=c",
    ),
    *("%PATH%", "100%", "%%", "!PATH!", '"', 'a "b & c" d', '""&', "\\", "a b\\", 'a\\"b', "\\\\"),
]
CONTROLS = ["a\nb", "\n", "a\n\n", "\r\x1b\t-"]
REPORT = "import json, os, sys; print(json.dumps([os.environ['PATH'], *sys.argv[1:]]))"


def received(shell, words, folder=None):
    """What each side of the pipe saw: PATH, then the words."""
    report = [sys.executable, "-I", "-S", "report.py"]
    Path("report.py").write_text(f"{REPORT}\nif sys.argv[1] == 'sink': print(input())")
    lines = users_shell().pipeline([*report, "source"], [[*report, "sink"], words], folder)
    assert not any(character in line for line in lines for character in "\r\n\0")
    typed = "\n".join(lines).encode()
    done = subprocess.run(shell, input=typed, capture_output=True, check=True)
    return [json.loads(line) for line in done.stdout.splitlines()]


@pytest.mark.parametrize("shell", ["sh", "bash"])
def test_words_stay_text_in_a_posix_shell(shell):
    words, folder = [*WORDS, *CONTROLS, "\udce9"], "/it's a\n$folder"
    sink, source = received(shell, words, folder)
    assert sink[2:] == words
    assert source[0].startswith(f"{folder}:/")
