"""A clip's format and tags, and the steps that take it from the source's to the output's."""

from dataclasses import dataclass, replace
from typing import Any

import vapoursynth as vs

from vsupscale._cli.media.colour import Colour
from vsupscale._cli.media.geometry import Margins, Rectangle, Shape, check_inside, size_multiples
from vsupscale._cli.media.pixel_format import PixelFormat
from vsupscale._cli.media.video_format import VideoFormat
from vsupscale._cli.plan.steps import Step, apply_steps
from vsupscale._cli.system.report import Failure


@dataclass(frozen=True)
class Chain(VideoFormat):
    """Filter calls, and what the source's frames are like after them."""

    steps: tuple[Step, ...] = ()

    def then(self, step: Step, **changes: Any) -> "Chain":
        return replace(self, steps=(*self.steps, step), **changes)

    def made_from(self, source: vs.VideoNode) -> vs.VideoNode:
        clip = apply_steps(self.steps, source, self.pixel_format.alpha)
        if not self.pixel_format.alpha:
            return clip
        gray = PixelFormat(vs.GRAY, self.pixel_format.bits).id
        alpha = vs.core.std.SetFrameProps(vs.core.std.PropToClip(clip), _Range=vs.RANGE_FULL)
        return vs.core.std.ClipToProp(clip, vs.core.resize.Point(alpha, format=gray))

    def converted(
        self, pixel_format: PixelFormat, colour: Colour, reason: str, *, dither: bool = False
    ) -> "Chain":
        arguments: dict[str, Any] = {}
        changes_family = pixel_format.family != self.pixel_format.family
        if pixel_format.family != vs.RGB and (
            changes_family or colour.matrix != self.colour.matrix
        ):
            arguments["matrix"] = colour.matrix
        if changes_family or colour.full_range != self.colour.full_range:
            arguments["range_s"] = "full" if colour.full_range else "limited"
        resampled = pixel_format.subsampling != self.pixel_format.subsampling
        if any(pixel_format.subsampling) and (resampled or colour.siting != self.colour.siting):
            arguments["chromaloc"] = colour.siting
        if dither:
            arguments["dither_type"] = "error_diffusion"
        if not arguments and pixel_format.id == self.pixel_format.id:
            return replace(self, pixel_format=pixel_format, colour=colour)
        step = Step("resize.Spline36", {"format": pixel_format.id, **arguments}, reason)
        return self.then(step, pixel_format=pixel_format, colour=colour)

    def unsubsampled(self, reason: str) -> "Chain":
        return self.converted(self.pixel_format.unsubsampled, self.colour, reason)

    def cropped(self, crop: Rectangle) -> "Chain":
        check_inside(crop, self.shape.width, self.shape.height)
        if self.field_based and (crop.top % 2 or crop.height % 2):
            raise Failure("--crop: Y and H must be even for interlaced video")
        across, down = size_multiples(self.pixel_format, bool(self.field_based))
        chain = self
        if crop.left % across or crop.width % across or crop.top % down or crop.height % down:
            chain = self.unsubsampled("The crop falls between chroma samples.")
        margins = {
            "left": crop.left,
            "right": self.shape.width - crop.left - crop.width,
            "top": crop.top,
            "bottom": self.shape.height - crop.top - crop.height,
        }
        shape = Shape(crop.width, crop.height, self.shape.sar)
        return chain.then(Step("std.Crop", margins), shape=shape)

    def padded(self, margins: Margins) -> "Chain":
        if not any(margins):
            return self
        level = 1 << (self.pixel_format.bits - 8)
        black = [0 if self.colour.full_range else 16 * level] * len(self.pixel_format.plane_order)
        if self.pixel_format.family == vs.YUV:
            black[1:] = [128 * level] * 2
        step = Step("std.AddBorders", {**margins._asdict(), "color": black}, "Fill the box.")
        return self.then(step, shape=self.shape.with_margins(margins))
