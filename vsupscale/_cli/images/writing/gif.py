"""GIF. Each frame has a palette of its own, and no dither, which would crawl as things move."""

import struct
from pathlib import Path

import numpy as np
from PIL import GifImagePlugin, Image

from vsupscale._cli.images.model import Picture, Pixels
from vsupscale._cli.images.samples import as_rgb
from vsupscale._cli.images.writing.frames import changed_parts, ticks
from vsupscale._cli.system.report import warn

_CLEAR = 255  # the palette's last entry
_STAYS, _IS_CLEARED = 1, 2  # what becomes of a frame when the next is shown
_SAMPLE_SIZE = 1 << 16
_FLAT_SHARE = 1 / 128  # a colour that covers this much of a frame is kept exactly


def write_gif(picture: Picture, path: Path) -> None:
    delays = ticks(picture.delays, 100, 65535) or [0]
    if 1 in delays:
        warn("most players show a GIF's frames of 10 ms for 100 ms")
    frames = map(as_rgb, picture.frames())
    # What is drawn cannot be made clear again, so transparent frames are whole.
    parts = changed_parts(frames) if picture.is_opaque else ((0, 0, each) for each in frames)
    manner = {"disposal": _STAYS}
    if not picture.is_opaque:
        manner = {"disposal": _IS_CLEARED, "transparency": _CLEAR}
    with path.open("wb") as file:
        file.write(b"GIF89a" + struct.pack("<HH3B", picture.width, picture.height, 0x70, 0, 0))
        if picture.delays and picture.plays != 1:
            repeats = min(max(picture.plays - 1, 0), 65535)
            file.write(b"!\xff\x0bNETSCAPE2.0\3\1" + struct.pack("<Hx", repeats))
        for (left, top, pixels), delay in zip(parts, delays, strict=True):
            file.writelines(
                GifImagePlugin.getdata(
                    _indexed(pixels),
                    (left, top),
                    duration=10 * delay,
                    include_color_table=True,
                    **manner,
                )
            )
        file.write(b";")


def _indexed(pixels: Pixels) -> Image.Image:
    colour = np.ascontiguousarray(pixels[..., :3])
    codes = colour @ np.array([1 << 16, 1 << 8, 1], np.uint32)
    shows = pixels[..., 3] >= 128 if pixels.shape[2] == 4 else np.ones(codes.shape, bool)
    seen = codes[shows] if shows.any() else codes[0, :1]
    if seen.size > _SAMPLE_SIZE:
        seen = np.random.default_rng(0).choice(seen, _SAMPLE_SIZE)
    found, counts = np.unique(seen, return_counts=True)
    exact = found if found.size <= _CLEAR else found[counts >= _FLAT_SHARE * seen.size]

    entries = _as_colours(exact).ravel().tolist()
    if (rest := seen[~np.isin(seen, exact)]).size:
        reduced = Image.fromarray(_as_colours(rest)[None]).quantize(_CLEAR - exact.size, kmeans=1)
        entries += (reduced.getpalette() or [])[: 3 * (_CLEAR - exact.size)]
    palette = Image.new("P", (1, 1))
    palette.putpalette(entries)
    indices = np.array(Image.fromarray(colour).quantize(palette=palette, dither=Image.Dither.NONE))
    if exact.size:  # Pillow finds only a near colour
        places = np.searchsorted(exact, codes).clip(max=exact.size - 1)
        indices = np.where(exact[places] == codes, places, indices).astype(np.uint8)
    indices[~shows] = _CLEAR
    image = Image.fromarray(indices)
    image.putpalette(entries + [255] * (3 * 256 - len(entries)))
    return image


def _as_colours(codes: Pixels) -> Pixels:
    return np.stack([codes >> 16, codes >> 8, codes], axis=-1).astype(np.uint8)
