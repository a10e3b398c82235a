"""A clip's format and tags, and the steps that take it from the source's to the output's."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import vapoursynth as vs

from vsupscale._cli.arguments import Rectangle
from vsupscale._cli.colour import Colour
from vsupscale._cli.fields import Fields
from vsupscale._cli.geometry import Shape, Turn, check_inside, report_bars, size_multiples
from vsupscale._cli.pixels import Layout, planar_layout
from vsupscale._cli.reading.source import Source
from vsupscale._cli.report import Failure, say, warn
from vsupscale._cli.steps import Step, apply_steps


@dataclass(frozen=True)
class Picture:
    """What the source's frames are like after `steps`."""

    shape: Shape
    layout: Layout
    colour: Colour
    field_based: int
    steps: tuple[Step, ...] = ()

    def then(self, step: Step, **changes: Any) -> "Picture":
        return replace(self, steps=(*self.steps, step), **changes)

    def made_from(self, source: vs.VideoNode) -> vs.VideoNode:
        clip = apply_steps(self.steps, source, self.layout.alpha)
        if not self.layout.alpha:
            return clip
        gray = Layout(vs.GRAY, self.layout.bits).format
        alpha = vs.core.std.SetFrameProps(vs.core.std.PropToClip(clip), _Range=vs.RANGE_FULL)
        return vs.core.std.ClipToProp(clip, vs.core.resize.Point(alpha, format=gray))

    def ffmpeg_tags(self) -> list[str]:
        """Options for FFmpeg's input that say what the pipe does not."""
        tags = self.colour.ffmpeg_options(any(self.layout.subsampling))
        if self.field_based:
            tags += ["-field_order", "tt" if self.field_based == vs.FIELD_TOP else "bb"]
        return tags

    def converted(
        self, layout: Layout, colour: Colour, reason: str, *, dither: bool = False
    ) -> "Picture":
        arguments: dict[str, Any] = {}
        changes_family = layout.family != self.layout.family
        if layout.family != vs.RGB and (changes_family or colour.matrix != self.colour.matrix):
            arguments["matrix"] = colour.matrix
        if changes_family or colour.full_range != self.colour.full_range:
            arguments["range_s"] = "full" if colour.full_range else "limited"
        resampled = layout.subsampling != self.layout.subsampling
        if any(layout.subsampling) and (resampled or colour.siting != self.colour.siting):
            arguments["chromaloc"] = colour.siting
        if dither:
            arguments["dither_type"] = "error_diffusion"
        if not arguments and layout.format == self.layout.format:
            return replace(self, layout=layout, colour=colour)
        step = Step("resize.Spline36", {"format": layout.format, **arguments}, reason)
        return self.then(step, layout=layout, colour=colour)

    def unsubsampled(self, reason: str) -> "Picture":
        return self.converted(self.layout.unsubsampled, self.colour, reason)

    def cropped(self, crop: Rectangle) -> "Picture":
        check_inside(crop, self.shape.width, self.shape.height)
        if self.field_based and (crop.top % 2 or crop.height % 2):
            raise Failure("--crop: Y and H must be even for interlaced video")
        across, down = size_multiples(self.layout, bool(self.field_based))
        picture = self
        if crop.left % across or crop.width % across or crop.top % down or crop.height % down:
            picture = self.unsubsampled("The crop falls between chroma samples.")
        margins = {
            "left": crop.left,
            "right": self.shape.width - crop.left - crop.width,
            "top": crop.top,
            "bottom": self.shape.height - crop.top - crop.height,
        }
        shape = Shape(crop.width, crop.height, self.shape.sar)
        return picture.then(Step("std.Crop", margins), shape=shape)


def upright_picture(
    source: Source, fields: Fields, sar: Fraction | None, between_bars: Rectangle | None = None
) -> Picture:
    """The source as it is meant to be seen: with its tags put right, cropped and turned."""
    clip, probe = source.clip, source.probe
    if clip.format and clip.width:
        shape = Shape(clip.width, clip.height, sar or probe.sar)
        picture = Picture(shape, Layout.of_clip(clip, source.has_alpha), probe.colour, 0)
    else:
        picture = _of_one_size(source, sar)

    turn, shown = Turn.of_display_matrix(probe.display_matrix), source.shown_part
    field_based, is_overruled = fields.field_based, fields.is_overruled
    if field_based and not fields.steps and (turn.transpose or picture.shape.height % 2):
        warn("interlaced video that is on its side or of odd height is scaled as progressive")
        field_based, is_overruled = 0, True
    picture = _tagged(picture, source, field_based, is_overruled)
    for step in fields.steps:
        picture = picture.then(step, field_based=0)
    if any(probe.margins):
        shown = _rounded_inwards(shown, 1, 2 if picture.field_based else 1)
        say(f"the container's crop is applied, which leaves {shown.width}x{shown.height}")
        picture = picture.cropped(shown)
    picture = _turned(picture, turn) if turn else picture
    if not between_bars:
        return picture
    left, top = max(between_bars.left - shown.left, 0), max(between_bars.top - shown.top, 0)
    width = min(between_bars.width, shown.width - left)
    height = min(between_bars.height, shown.height - top)
    return _without_bars(picture, turn.part(Rectangle(left, top, width, height), picture.shape))


def _rounded_inwards(part: Rectangle, across: int, down: int) -> Rectangle:
    left, top = part.left + -part.left % across, part.top + -part.top % down
    width, height = part.left + part.width - left, part.top + part.height - top
    return Rectangle(left, top, width - width % across, height - height % down)


def _without_bars(picture: Picture, part: Rectangle) -> Picture:
    shape = picture.shape
    if (part.width, part.height) != (shape.width, shape.height):
        across, down = size_multiples(picture.layout, bool(picture.field_based))
        part = _rounded_inwards(part, min(across, 2), min(down, 2))
        picture = picture.cropped(part)
    report_bars(part, shape.width, shape.height)
    return picture


def _of_one_size(source: Source, sar: Fraction | None) -> Picture:
    first = source.clip.get_frame(0)
    warn(f"the source's size or format changes; all of it is taken to {first.width}x{first.height}")
    layout = planar_layout(replace(source.probe.layout, alpha=False))
    arguments = {"width": first.width, "height": first.height, "format": layout.format}
    step = Step("resize.Spline36", arguments, "The source's size or format changes on the way.")
    shape = Shape(first.width, first.height, sar or source.probe.sar)
    return Picture(shape, layout, source.probe.colour, 0, (step,))


def _tagged(picture: Picture, source: Source, field_based: int, is_overruled: bool) -> Picture:
    props: dict[str, int] = {}
    family, colour = picture.layout.family, picture.colour
    if source.props.get("_Matrix") != colour.matrix:
        props["_Matrix"] = colour.matrix
    if source.props.get("_Range", int(family == vs.RGB)) != colour.full_range:
        props["_Range"] = int(colour.full_range)
    # Each frame has its own flag, and a stream may mix both kinds. Those flags stand unless they
    # are overruled, or only the container says interlaced, which counts for nothing in MPEG-2.
    is_mpeg2 = source.probe.video.codec == "mpeg2video"
    if is_overruled or (not is_mpeg2 and field_based != source.props.get("_FieldBased", 0)):
        props["_FieldBased"] = field_based
    picture = replace(picture, field_based=field_based)
    if not props:
        return picture
    return picture.then(Step("std.SetFrameProps", props, "Tags that the file lacks or has wrong."))


def _turned(picture: Picture, turn: Turn) -> Picture:
    picture = picture.unsubsampled("Turning subsampled chroma would move it off its siting.")
    if turn.transpose:
        picture = picture.then(Step("std.Transpose"), shape=turn.shape(picture.shape))
    if turn.flip_horizontal:
        picture = picture.then(Step("std.FlipHorizontal"))
    if turn.flip_vertical:
        picture = picture.then(Step("std.FlipVertical"))
        if picture.field_based:
            other = vs.FIELD_TOP + vs.FIELD_BOTTOM - picture.field_based
            step = Step("std.SetFrameProps", {"_FieldBased": other}, "The flip swaps the fields.")
            picture = picture.then(step, field_based=other)
    return picture
