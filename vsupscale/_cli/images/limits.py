"""How large a picture may be. Each frame is in memory as a whole."""

from vsupscale._cli.system.report import Failure

LARGEST_SOURCE = 1000  # megapixels; an A4 page at 2400 dpi has 557
LARGEST_RESULT = 4000


def check_size(what: object, width: int, height: int, limit: int = LARGEST_SOURCE) -> None:
    if width * height > limit * 10**6:
        raise Failure(f"{what} is too large: {width}x{height} is over {limit} megapixels")
