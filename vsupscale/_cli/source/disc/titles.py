"""Lists a disc's titles, and chooses one."""

import struct
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from vsupscale._cli.media.timing import clock_time
from vsupscale._cli.source.disc.files import Disc, read_extents
from vsupscale._cli.source.disc.ifo import Title, read_title, title_addresses
from vsupscale._cli.system.report import Failure, say, warn

_LARGEST_IFO = 1 << 24


def title_numbers(disc: Disc) -> list[int]:
    addresses = _from_ifo(disc, "VIDEO_TS", title_addresses)
    sets = (address.title_set for address in addresses)
    numbers = [n for n, title_set in enumerate(sets, 1) if disc.title_set in (None, title_set)]
    if not numbers:
        raise Failure(f"{disc.path} has no title")
    return numbers


def title_of(disc: Disc, number: int) -> Title:
    if number not in (numbers := title_numbers(disc)):
        known = ", ".join(map(str, numbers))
        raise Failure(f"--title must be one of {disc.path}'s, which are {known}; got {number}")
    address = _from_ifo(disc, "VIDEO_TS", title_addresses)[number - 1]
    read = partial(read_title, number=number, address=address)
    return _from_ifo(disc, f"VTS_{address.title_set:02}_0", read)


def longest_title(disc: Disc) -> Title:
    """It names the others."""
    titles = []
    for number in title_numbers(disc):
        try:
            titles.append(title_of(disc, number))
        except Failure as failure:
            warn(f"title {number} is passed over: {failure}")
    if not titles:
        raise Failure(f"no title of {disc.path} can be read")
    longest = max(titles, key=lambda title: title.seconds)
    if others := ", ".join(_described(title) for title in titles if title is not longest):
        say(f"the longest title is used, {_described(longest)}. --title chooses another: {others}")
    return longest


def _described(title: Title) -> str:
    return f"{title.number} ({clock_time(round(title.seconds))})"


def _from_ifo[T](disc: Disc, stem: str, read: Callable[[bytes], T]) -> T:
    """A disc holds each IFO twice."""
    for name in (f"{stem}.IFO", f"{stem}.BUP"):
        with suppress(struct.error, LookupError, ValueError):
            return read(read_extents(disc.extents[name], 0, _LARGEST_IFO))
    raise Failure(f"{stem}.IFO of {disc.path} is missing or damaged, and so is its backup")
