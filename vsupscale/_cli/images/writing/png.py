"""PNG and APNG."""

import struct
from fractions import Fraction
from itertools import count
from pathlib import Path

import imagecodecs

from vsupscale._cli.images.model import Picture
from vsupscale._cli.images.structure import PNG_SIGNATURE, png_chunk, png_chunks
from vsupscale._cli.images.writing.frames import changed_parts, packed

_LARGEST_TERM = 65535


def write_png(picture: Picture, path: Path, level: int = 6) -> None:
    numbers = count()
    with path.open("wb") as file:
        for index, (left, top, pixels) in enumerate(changed_parts(picture.frames())):
            chunks = list(png_chunks(bytes(imagecodecs.png_encode(packed(pixels), level))))
            if index == 0:
                file.write(PNG_SIGNATURE + png_chunk(*chunks[0]))
            if index == 0 and picture.delays:
                file.write(png_chunk(b"acTL", struct.pack(">II", picture.length, picture.plays)))
            if picture.delays:
                place = pixels.shape[1], pixels.shape[0], left, top
                delay = _terms(picture.delays[index])
                # The last two bytes: the frame replaces what is under it, and stays.
                file.write(
                    png_chunk(b"fcTL", struct.pack(">5IHH2x", next(numbers), *place, *delay))
                )
            data = b"".join(body for kind, body in chunks if kind == b"IDAT")
            for start in range(0, len(data), 1 << 24):
                body = data[start : start + (1 << 24)]
                if index:
                    file.write(png_chunk(b"fdAT", next(numbers).to_bytes(4) + body))
                else:
                    file.write(png_chunk(b"IDAT", body))
        file.write(png_chunk(b"IEND"))


def _terms(delay: Fraction) -> tuple[int, int]:
    near = delay.limit_denominator(max(_LARGEST_TERM // (int(delay) + 1), 1))
    return min(near.numerator, _LARGEST_TERM), near.denominator
