"""Makes pictures, in forms too that no library here writes, and reads them back with Pillow."""

import struct
from pathlib import Path

import numpy as np
from PIL import Image, ImageCms, ImageSequence

from tests.cli.media import ffmpeg

PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


def card(width=33, height=25):
    """Smooth, and different in every direction."""
    y, x = np.mgrid[0 : 1 : height * 1j, 0 : 1 : width * 1j]
    planes = 40 + 180 * x, 40 + 170 * y, 128 + 70 * np.sin(4 * x + 2 * y)
    return Image.fromarray(np.dstack(planes).astype(np.uint8))


def with_alpha(image):
    """Opaque on the left, and fading to a quarter."""
    image = image.copy()
    row = np.linspace(400, 64, image.width).clip(max=255).astype(np.uint8)
    image.putalpha(Image.fromarray(np.tile(row, (image.height, 1))))
    return image


def load(name):
    with Image.open(name) as image:
        image.getexif().get_ifd(0x8769)  # a TIFF's is read from the open file
        image.load()
        return image


def frames_of(name):
    """The frames as RGBA, and their delays in milliseconds."""
    frames, delays = [], []
    with Image.open(name) as image:
        for frame in ImageSequence.Iterator(image):
            frames.append(np.asarray(frame.convert("RGBA")).astype(int))
            delays.append(round(frame.info.get("duration", 0)))
    return frames, delays


def box(kind, *parts, version=None, flags=0):
    body = b"".join(parts) if version is None else bytes([version, 0, 0, flags]) + b"".join(parts)
    return (len(body) + 8).to_bytes(4) + kind + body


def _first_box(data, kind):
    start = data.index(kind) - 4
    return data[start : start + int.from_bytes(data[start : start + 4])]


def _coded(image, name, bits):
    """One picture's configuration box and its data."""
    is_avif = name.endswith("avif")
    if is_avif:
        image.save("tile.avif", quality=95, subsampling="4:4:4", speed=10)
    else:
        image.save("tile.png")
        layout = "yuv420p" if bits == 8 else "yuv420p10le"
        x265 = "-c:v libx265 -preset ultrafast -x265-params log-level=none:qp=4 -tag:v hvc1"
        ffmpeg(f"-i tile.png -vf scale=out_range=pc,format={layout} {x265} tile.mp4")
    data = Path("tile.avif" if is_avif else "tile.mp4").read_bytes()
    return _first_box(data, b"av1C" if is_avif else b"hvcC"), _first_box(data, b"mdat")[8:]


def save_tiled(image, name, *properties, exif=b"", bits=8, primaries=1):
    """A HEIC or AVIF as phones write it: tiles of 64, and then the primary item that joins them."""
    columns, rows = -(-image.width // 64), -(-image.height // 64)
    padding = [(0, 64 * rows - image.height), (0, 64 * columns - image.width), (0, 0)]
    padded = Image.fromarray(np.pad(image, padding, "edge"))
    corners = [(64 * x, 64 * y) for y in range(rows) for x in range(columns)]
    tiles = [_coded(padded.crop((x, y, x + 64, y + 64)), name, bits) for x, y in corners]
    brand, coding = (b"avif", b"av01") if name.endswith("avif") else (b"heic", b"hvc1")
    items = [(coding, data) for _, data in tiles]
    items.append((b"grid", struct.pack(">2xBBHH", rows - 1, columns - 1, *image.size)))
    primary = len(items)
    links = [box(b"dimg", struct.pack(f">{primary + 1}H", primary, len(tiles), *range(1, primary)))]
    if exif:
        items.append((b"Exif", (6).to_bytes(4) + exif))
        links.append(box(b"cdsc", struct.pack(">3H", len(items), 1, primary)))
    known = [
        tiles[0][0],
        box(b"ispe", struct.pack(">II", 64, 64), version=0),
        box(b"colr", b"nclx", struct.pack(">3HB", primaries, 13, 6, 128)),
        box(b"pixi", bytes([3, bits, bits, bits]), version=0),
        box(b"ispe", struct.pack(">II", *image.size), version=0),
        *properties,
    ]
    owned = [[0x81, 2, 3, 4]] * len(tiles) + [[3, 4, 5, *range(0x86, 0x81 + len(known))]]
    table = (struct.pack(">HB", n, len(own)) + bytes(own) for n, own in enumerate(owned, 1))
    properties = box(b"ipco", *known), box(b"ipma", primary.to_bytes(4), *table, version=0)
    entries = [
        box(b"infe", struct.pack(">H2x", n), kind, b"\0", version=2, flags=n != primary)
        for n, (kind, _) in enumerate(items, 1)
    ]

    def header(start):
        starts = start + np.cumsum([0, *(len(data) for _, data in items)])
        places = (
            struct.pack(">H2xHII", n + 1, 1, starts[n], len(data))
            for n, (_, data) in enumerate(items)
        )
        return box(b"ftyp", brand, bytes(4), b"mif1", brand) + box(
            b"meta",
            box(b"hdlr", bytes(4), b"pict", bytes(13), version=0),
            box(b"pitm", primary.to_bytes(2), version=0),
            box(b"iloc", b"\x44\0", len(items).to_bytes(2), *places, version=0),
            box(b"iinf", len(items).to_bytes(2), *entries, version=0),
            box(b"iref", *links, version=0),
            box(b"iprp", *properties),
            version=0,
        )

    Path(name).write_bytes(header(len(header(0)) + 8) + box(b"mdat", *(d for _, d in items)))
