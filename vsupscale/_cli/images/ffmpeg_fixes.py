"""Makes up for what FFmpeg does badly when it writes a picture."""

from pathlib import Path

from vsupscale._cli.ffmpeg.user_options import UserOptions

_GIF_PALETTE = (
    "split[shown][counted];[counted]palettegen=stats_mode=single[palette];"
    "[shown][palette]paletteuse=new=1:dither=none"
)


def drop_jpeg_chroma(path: Path) -> None:
    """FFmpeg writes no grey JPEG. With the same quantiser, luma passes nearly unchanged."""
    from PIL import Image, JpegImagePlugin

    with JpegImagePlugin.JpegImageFile(path) as image:
        image.draft("L", None)
        gray: Image.Image = image.copy()
        table = image.quantization[0]
    gray.save(path, "JPEG", qtables=[table], optimize=True)


def with_gif_palette(user: UserOptions) -> list[str]:
    """Goes after the user's options. Left alone, FFmpeg dithers to a fixed palette."""
    if user.has("filter_complex", "lavfi", "pix_fmt") or "palette" in user.filters:
        return []
    return ["-filter:v:0", ",".join(filter(None, (user.filters, _GIF_PALETTE)))]
