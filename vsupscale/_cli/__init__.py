"""The `vsupscale` command. Each command's libraries are imported only when it runs."""

import importlib
import sys
from collections.abc import Sequence

import vapoursynth as vs

from vsupscale._cli.system.interruption import handle_interruptions
from vsupscale._cli.system.report import Failure, explained, say, write_any_script


def run(words: Sequence[str]) -> int:
    """Runs one command line, and returns its exit status."""
    try:
        # Here, so that an install of the plugin alone gets the message below.
        from vsupscale._cli.commands.grammar import parse

        command, options = parse(words)
        importlib.import_module(f"{__name__}.commands.{command}").run(options)
    except (Failure, vs.Error, OSError, MemoryError) as error:
        say(f"error: {explained(error)}")
        return 1
    except ModuleNotFoundError as error:
        say(f"error: the package {error.name} is missing: install vsupscale without --no-deps")
        return 1
    return 0


def main() -> None:
    """The console script."""
    handle_interruptions()
    write_any_script()
    try:
        sys.exit(run(sys.argv[1:]))
    except Exception as error:  # a library may raise anything at a file that is damaged enough
        say(f"error: something unforeseen went wrong: {error!r}")
        sys.exit(1)
