"""Advice on options that a job would be better for."""

import vapoursynth as vs

from vsupscale._cli.media.pixel_format import PixelFormat
from vsupscale._cli.options import Options
from vsupscale._cli.plan.output.encoders import Encoder
from vsupscale._cli.source.noise import typical_noise
from vsupscale._cli.source.probe import Probe
from vsupscale._cli.system.report import hint

# Frames of these sizes come from 525 or 625 lines, and their pixels are never square.
_SD_WIDTHS, _SD_HEIGHTS = (352, 704, 720), (480, 486, 576)
_CHROMA_NAMES = {(0, 0): "4:4:4", (1, 0): "4:2:2"}
# Deviations that few clean sources are judged to have. Sharp edges can pass for a codec's ringing,
# and in one picture texture can pass for grain.
_PLAIN_GRAIN, _PLAIN_BLOCKS, _PLAIN_IN_A_STILL = 2, 3, 4


def hint_at_shape(probe: Probe, options: Options) -> None:
    is_sd = probe.width in _SD_WIDTHS and probe.height in _SD_HEIGHTS and not probe.is_still
    if is_sd and probe.sar == 1 and not (options.sar or options.dar):
        hint(
            f"the source is {probe.width}x{probe.height} with no pixel shape, so its pixels are "
            "taken as square. If it is from a tape or a broadcast, add --dar 4:3 or --dar 16:9"
        )


def hint_at_noise(clip: vs.VideoNode, options: Options) -> None:
    if options.denoise or not (noise := typical_noise(clip)):
        return
    plain = _PLAIN_BLOCKS if noise.coded > 0.5 else _PLAIN_GRAIN
    if noise.deviation >= (plain if clip.num_frames > 1 else _PLAIN_IN_A_STILL):
        hint(
            "the source looks noisy or blocky, and enlarging makes that plainer. "
            "To clean it first, add --denoise auto"
        )


def hint_at_players(encoder: Encoder, pixel_format: PixelFormat, options: Options) -> None:
    chroma, user = _CHROMA_NAMES.get(pixel_format.subsampling), options.ffmpeg
    is_chosen = user.codec("v") or user.has("pix_fmt", "profile", "vprofile")
    if encoder.name == "libx264" and pixel_format.family == vs.YUV and chroma and not is_chosen:
        hint(
            f"the result is H.264 in {chroma}, which keeps the source's colour detail, but which "
            "many TVs, phones and browsers refuse. For a file that any player takes, add: "
            "-- -pix_fmt yuv420p"
        )
