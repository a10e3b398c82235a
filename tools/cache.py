"""The folder where the tools keep what is slow to fetch or to make, shared by all checkouts."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "vsupscale"


def fingerprint(*recipe: object) -> str:
    """For a file's name, so that another recipe gives another file."""
    return hashlib.sha256(repr(recipe).encode()).hexdigest()[:12]


def cached_file(name: str, write: Callable[[Path], object]) -> Path:
    """The cache's file `name`, which `write` makes if it is missing. It appears only when whole."""
    path = cache_folder() / name
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            draft = Path(scratch) / path.name
            write(draft)
            draft.replace(path)
    return path
