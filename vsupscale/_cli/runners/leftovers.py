"""Clears away what killed runs have left beside their outputs."""

from collections.abc import Sequence
from pathlib import Path

from vsupscale._cli.runners.pieces.folder import clear_if_finished
from vsupscale._cli.system.output_file import real_path, remove_dead_drafts


def remove_leftovers(outputs: Sequence[Path]) -> None:
    for folder in {real_path(output).parent for output in outputs}:
        remove_dead_drafts(folder)
    for output in outputs:
        clear_if_finished(output)
