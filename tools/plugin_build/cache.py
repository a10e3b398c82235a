"""Keeps translated and compiled modules for later builds, which may run at the same time."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

PROJECT = Path(__file__).resolve().parents[2]
# A build from an sdist is in a temporary folder, but may be told of a lasting one.
BUILD = Path(os.environ.get("VSUPSCALE_BUILD_CACHE") or PROJECT / "build" / "plugin")


def cached(name: str, inputs: list[str], make: Callable[[Path], object]) -> Path:
    """The file that `make` writes from these inputs, named much like `name`.

    It goes by content, since a checkout or an unpacked archive has arbitrary times.
    """
    plain = BUILD / name
    digest = hashlib.sha256("\0".join(inputs).encode()).hexdigest()[:16]
    product = plain.with_stem(f"{plain.stem}-{digest}")
    if not product.exists():
        product.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=product.parent) as scratch:
            make(Path(scratch, plain.name))
            Path(scratch, plain.name).replace(product)
        for outdated in set(product.parent.glob(f"{plain.stem}-*{plain.suffix}")) - {product}:
            outdated.unlink(missing_ok=True)
    return product
