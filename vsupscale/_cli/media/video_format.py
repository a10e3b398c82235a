"""All that FFmpeg must know of the frames that it is sent."""

from dataclasses import dataclass

import vapoursynth as vs

from vsupscale._cli.media.colour import Colour
from vsupscale._cli.media.geometry import Shape
from vsupscale._cli.media.pixel_format import PixelFormat


@dataclass(frozen=True)
class VideoFormat:
    shape: Shape
    pixel_format: PixelFormat
    colour: Colour
    field_based: int

    def ffmpeg_tags(self) -> list[str]:
        """Options for FFmpeg's input that say what the pipe does not."""
        tags = self.colour.ffmpeg_options(any(self.pixel_format.subsampling))
        if self.field_based:
            tags += ["-field_order", "tt" if self.field_based == vs.FIELD_TOP else "bb"]
        return tags
