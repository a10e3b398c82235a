"""Numbered pictures may each have a pixel format of their own, as an optimiser leaves them."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import av
import vapoursynth as vs

from vsupscale._cli.media.pixel_format import PixelFormat
from vsupscale._cli.source.probe import Probe, open_container, probe
from vsupscale._cli.system.report import Failure

_FAMILIES = [vs.GRAY, vs.YUV, vs.RGB]  # each holds those before it


def probe_pictures(files: Sequence[Path]) -> Probe:
    """Describes the first, in a format that holds them all."""
    first = probe(files[0])
    if not first.is_still:
        return first
    kinds = {_kind(file): file for file in reversed(files)}
    if len(kinds) == 1:
        return first
    found = [first]
    for file in kinds.values():
        with suppress(Failure):  # it is named when its turn comes
            each = probe(file)
            is_opaque = each.has_palette and not _has_transparency(file)
            found.append(replace(each, pixel_format=PixelFormat(vs.RGB, 8)) if is_opaque else each)
    formats = [each.pixel_format for each in found[1:]] or [first.pixel_format]
    richest = max(found, key=lambda each: _FAMILIES.index(each.pixel_format.family))
    coloured = [each for each in formats if each.family != vs.GRAY] or formats
    pixel_format = PixelFormat(
        richest.pixel_format.family,
        max(8, *(each.bits for each in formats)),
        min(each.sub_w for each in coloured),
        min(each.sub_h for each in coloured),
        any(each.alpha for each in formats),
    )
    return replace(first, pixel_format=pixel_format, colour=richest.colour, has_palette=False)


def _kind(file: Path) -> Hashable:
    """The same for pictures of one format. Pillow reads only the header, where FFmpeg decodes."""
    from PIL import Image

    with suppress(Exception), Image.open(file) as image:
        if image.format in ("PNG", "JPEG", "BMP"):
            layout = image.tile[0].args, getattr(image, "layer", None)
            return image.mode, image.has_transparency_data, repr(layout)
    with suppress(av.FFmpegError, IndexError), open_container(file) as container:
        return container.streams.video[0].cctx.pix_fmt
    return None


def _has_transparency(file: Path) -> bool:
    from PIL import Image

    with suppress(Exception), Image.open(file) as image:
        return image.has_transparency_data
    return True
