"""The first steps of a chain, which make the source what it is meant to be seen as."""

from dataclasses import replace
from fractions import Fraction

import vapoursynth as vs

from vsupscale._cli.media.geometry import Rectangle, Shape, Turn, size_multiples
from vsupscale._cli.media.pixel_format import PixelFormat, nearest_planar
from vsupscale._cli.options import Options
from vsupscale._cli.plan.chain import Chain
from vsupscale._cli.plan.fields import Fields
from vsupscale._cli.plan.sizes import report_bars
from vsupscale._cli.plan.steps import Step
from vsupscale._cli.source.source import Source
from vsupscale._cli.source.survey import Survey
from vsupscale._cli.system.report import say, warn


def upright_chain(source: Source, fields: Fields, options: Options, found: Survey) -> Chain:
    """The source as it is meant to be seen: with its tags put right, cropped and turned."""
    clip, probe, between_bars = source.clip, source.probe, found.between_bars
    sar = options.sar_of(probe.width, probe.height) or found.sar
    if clip.format and clip.width:
        shape = Shape(clip.width, clip.height, sar or probe.sar)
        chain = Chain(shape, PixelFormat.of_clip(clip, source.has_alpha), probe.colour, 0)
    else:
        chain = _of_one_size(source, sar)

    turn, shown = Turn.of_display_matrix(probe.display_matrix), source.shown_part
    field_based, is_overruled = fields.field_based, fields.is_overruled
    if field_based and not fields.steps and (turn.transpose or chain.shape.height % 2):
        warn("interlaced video that is on its side or of odd height is scaled as progressive")
        field_based, is_overruled = 0, True
    chain = _tagged(chain, source, field_based, is_overruled)
    for step in fields.steps:
        chain = chain.then(step, field_based=0)
    if any(probe.margins):
        shown = _rounded_inwards(shown, 1, 2 if chain.field_based else 1)
        say(f"the container's crop is applied, which leaves {shown.width}x{shown.height}")
        chain = chain.cropped(shown)
    chain = _turned(chain, turn) if turn else chain
    if not between_bars:
        return chain
    left, top = max(between_bars.left - shown.left, 0), max(between_bars.top - shown.top, 0)
    width = min(between_bars.width, shown.width - left)
    height = min(between_bars.height, shown.height - top)
    return _without_bars(chain, turn.part(Rectangle(left, top, width, height), chain.shape))


def _rounded_inwards(part: Rectangle, across: int, down: int) -> Rectangle:
    left, top = part.left + -part.left % across, part.top + -part.top % down
    width, height = part.left + part.width - left, part.top + part.height - top
    return Rectangle(left, top, width - width % across, height - height % down)


def _without_bars(chain: Chain, part: Rectangle) -> Chain:
    shape = chain.shape
    if (part.width, part.height) != (shape.width, shape.height):
        across, down = size_multiples(chain.pixel_format, bool(chain.field_based))
        part = _rounded_inwards(part, min(across, 2), min(down, 2))
        chain = chain.cropped(part)
    report_bars(part, shape.width, shape.height)
    return chain


def _of_one_size(source: Source, sar: Fraction | None) -> Chain:
    first = source.clip.get_frame(0)
    warn(f"the source's size or format changes; all of it is taken to {first.width}x{first.height}")
    pixel_format = nearest_planar(replace(source.probe.pixel_format, alpha=False))
    arguments = {"width": first.width, "height": first.height, "format": pixel_format.id}
    step = Step("resize.Spline36", arguments, "The source's size or format changes on the way.")
    shape = Shape(first.width, first.height, sar or source.probe.sar)
    return Chain(shape, pixel_format, source.probe.colour, 0, (step,))


def _tagged(chain: Chain, source: Source, field_based: int, is_overruled: bool) -> Chain:
    props: dict[str, int] = {}
    family, colour = chain.pixel_format.family, chain.colour
    if source.props.get("_Matrix") != colour.matrix:
        props["_Matrix"] = colour.matrix
    if source.props.get("_Range", int(family == vs.RGB)) != colour.full_range:
        props["_Range"] = int(colour.full_range)
    # Each frame has its own flag, and a stream may mix both kinds. Those flags stand unless they
    # are overruled, or only the container says interlaced, which counts for nothing in MPEG-2.
    is_mpeg2 = source.probe.video.codec == "mpeg2video"
    if is_overruled or (not is_mpeg2 and field_based != source.props.get("_FieldBased", 0)):
        props["_FieldBased"] = field_based
    chain = replace(chain, field_based=field_based)
    if not props:
        return chain
    return chain.then(Step("std.SetFrameProps", props, "Tags that the file lacks or has wrong."))


def _turned(chain: Chain, turn: Turn) -> Chain:
    chain = chain.unsubsampled("Turning subsampled chroma would move it off its siting.")
    if turn.transpose:
        chain = chain.then(Step("std.Transpose"), shape=turn.shape(chain.shape))
    if turn.flip_horizontal:
        chain = chain.then(Step("std.FlipHorizontal"))
    if turn.flip_vertical:
        chain = chain.then(Step("std.FlipVertical"))
        if chain.field_based:
            other = vs.FIELD_TOP + vs.FIELD_BOTTOM - chain.field_based
            step = Step("std.SetFrameProps", {"_FieldBased": other}, "The flip swaps the fields.")
            chain = chain.then(step, field_based=other)
    return chain
