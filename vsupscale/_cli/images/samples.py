"""Changes to the samples of one frame."""

import re

import av
import imagecodecs
import numpy as np

from vsupscale._cli.images.model import Pixels

CLIPPED = "samples outside 0 to 1, such as highlights above white, are clipped"

_ROUNDING = 0.002


def peak(pixels: Pixels) -> int:
    return 1 if pixels.dtype.kind == "f" else int(np.iinfo(pixels.dtype).max)


def is_opaque(pixels: Pixels) -> bool:
    return pixels.shape[2] % 2 == 1 or bool(pixels[..., -1].min() >= peak(pixels))


def is_clipped(frame: av.VideoFrame) -> bool:
    """Whether a frame of floats, as of an EXR, has values that integers cannot hold."""
    if not (layout := re.search(r"f(16|32)([lb])e$", frame.format.name)):
        return False
    kind = np.dtype(f"{'<' if layout[2] == 'l' else '>'}f{int(layout[1]) // 8}")
    count = frame.width * len(frame.format.components) // len(frame.planes)
    rows = (np.frombuffer(p, kind).reshape(p.height, -1)[:, :count] for p in frame.planes)
    return any((each < -_ROUNDING).any() or (each > 1 + _ROUNDING).any() for each in rows)


def is_translucent(pixels: Pixels) -> bool:
    """Whether any alpha is far from both clear and opaque."""
    return bool((np.abs(pixels[..., -1] / np.float32(peak(pixels)) - 0.5) < 0.4).any())


def stretched(pixels: Pixels, bits: int) -> Pixels:
    """Integers of so many bits, over the whole range of uint8 or uint16."""
    kind = np.uint8 if bits <= 8 else np.uint16
    if bits in (8, 16):
        return pixels.astype(kind, copy=False)
    return _like(pixels * np.float32(np.iinfo(kind).max / (2**bits - 1)), np.empty(0, kind))


def unpremultiplied(pixels: Pixels) -> Pixels:
    alpha = pixels[..., -1:]
    colour = pixels[..., :-1] / np.maximum(alpha / np.float32(peak(pixels)), 1e-6)
    return np.dstack([_like(colour, pixels), alpha])


def on_white(pixels: Pixels) -> Pixels:
    white = np.float32(peak(pixels))
    return _like(white - (white - pixels[..., :-1]) * (pixels[..., -1:] / white), pixels)


def as_rgb(pixels: Pixels) -> Pixels:
    channels = pixels.shape[2]
    return pixels if channels > 2 else pixels[..., [0, 0, 0, 1][: channels + 2]]


def in_srgb(pixels: Pixels, profile: bytes) -> Pixels:
    """Converts from a grey, RGB or CMYK profile. Any further channel is alpha."""
    model, count = {b"GRAY": ("gray", 1), b"RGB ": ("rgb", 3), b"CMYK": ("cmyk", 4)}[profile[16:20]]
    colour = np.ascontiguousarray(pixels[..., :count] if count > 1 else pixels[..., 0])
    srgb = imagecodecs.cms_profile("srgb")
    converted = imagecodecs.cms_transform(
        colour, profile, srgb, colorspace=model, outcolorspace="rgb", planar=False
    )
    return np.dstack([converted, pixels[..., count:]])


def without_inks(pixels: Pixels) -> Pixels:
    """CMYK as RGB, where no profile says what the inks are like."""
    white = np.float32(peak(pixels))
    colour = (white - pixels[..., :3]) * (1 - pixels[..., 3:4] / white)
    return np.dstack([_like(colour, pixels), pixels[..., 4:]])


def _like(values: Pixels, model: Pixels) -> Pixels:
    if model.dtype.kind != "f":
        values = values.round().clip(0, peak(model))
    return values.astype(model.dtype)
