"""Decides all that `convert` and `script` have in common."""

from argparse import Namespace
from dataclasses import dataclass, replace
from pathlib import Path

import vapoursynth as vs

from vsupscale._cli.arguments import filter_arguments
from vsupscale._cli.colour import Colour
from vsupscale._cli.fields import plan_fields
from vsupscale._cli.geometry import Shape, output_shape, size_multiples
from vsupscale._cli.numbering import Numbering
from vsupscale._cli.picture import Picture, upright_picture
from vsupscale._cli.pixels import Layout, planar_layout
from vsupscale._cli.reading.source import Source
from vsupscale._cli.reading.survey import Survey
from vsupscale._cli.reading.timing import Timing
from vsupscale._cli.recipes import hold_last_frame
from vsupscale._cli.report import Failure, say, warn
from vsupscale._cli.steps import Step
from vsupscale._cli.writing.containers import Container, as_numbered, container_for
from vsupscale._cli.writing.encoders import Encoder, choose_encoder
from vsupscale._cli.writing.tagging import fit_to_output
from vsupscale._cli.writing.tracks import Carried, carry_tracks
from vsupscale._cli.writing.user_options import UserOptions
from vsupscale._methods import filter_name


@dataclass(frozen=True)
class Job:
    source: Source
    picture: Picture  # as FFmpeg receives it
    timing: Timing  # likewise
    encoder: Encoder
    carried: Carried
    container: Container
    numbering: Numbering | None  # of the output, if that is a picture for each frame
    user: UserOptions

    def clip(self) -> vs.VideoNode:
        return self.picture.made_from(self.source.clip)


def plan_job(
    source: Source, found: Survey, output: Path, options: Namespace, *, for_vspipe: bool = False
) -> Job:
    user = UserOptions(options.ffmpeg_options)
    container = container_for(output, user)
    if numbering := _output_numbering(source, container, output, user):
        container = as_numbered(container)
    fields = plan_fields(source, options, found.scan)
    picture = upright_picture(source, fields, options.sar or found.sar, found.between_bars)
    if options.crop:
        picture = picture.cropped(options.crop)

    wanted = replace(
        picture.layout,
        bits=options.depth or picture.layout.bits,
        alpha=source.has_alpha and not for_vspipe,
    )
    if not container.is_still and wanted.family == vs.YUV:
        wanted = replace(wanted, sub_w=source.probe.layout.sub_w, sub_h=source.probe.layout.sub_h)
    else:
        wanted = wanted.unsubsampled
    encoder = choose_encoder(container, wanted, picture.colour, user)
    layout = planar_layout(encoder.layout or wanted)
    layout = replace(layout, alpha=layout.alpha and wanted.alpha)
    _report_losses(source, picture, wanted, layout, encoder, options)

    if source.has_alpha and not layout.alpha:
        step = Step("std.RemoveFrameProps", {"props": "_Alpha"}, "The output has no alpha.")
        picture = picture.then(step)
    shape = output_shape(picture.shape, options, size_multiples(layout, bool(picture.field_based)))
    colour = _output_colour(picture, layout, encoder, container)
    ideal = Picture(shape, layout, colour, picture.field_based)
    colour, encoder = fit_to_output(ideal, fields.timing.rate, container, encoder, user)
    picture, timing = _enlarged(picture, shape, layout, colour, options), fields.timing
    if timing.holds_last_frame and not container.is_still:
        picture, timing = _with_last_frame_held(picture, timing)
        if "-movflags" in container.options:  # MP4 takes its length from the times of decoding
            encoder = replace(encoder, options=[*encoder.options, "-bf:v:0", "0"])
    carried = carry_tracks(source.path, source.probe, container, user, not for_vspipe)
    return Job(source, picture, timing, encoder, carried, container, numbering, user)


def _output_numbering(
    source: Source, container: Container, output: Path, user: UserOptions
) -> Numbering | None:
    has_several = source.clip.num_frames > 1 or source.frames.numbering
    if not container.is_still or not has_several or user.value("frames", "vframes") == "1":
        return None
    if not (numbering := Numbering.of(output)) and source.clip.num_frames > 1:  # noqa: SIM102
        if not user.has("frames", "vframes"):
            raise Failure(
                f"{output} names one picture, but the source has {source.clip.num_frames} frames; "
                f"name a video, or pictures such as f%04d{output.suffix}, or add: -- -frames:v 1"
            )
    return numbering


def _with_last_frame_held(picture: Picture, timing: Timing) -> tuple[Picture, Timing]:
    """FFmpeg and many players ignore the last frame's duration. So it is shown again at its end."""
    assert timing.times
    *times, end = timing.times
    again = end - float(1 / timing.rate)
    durations = [round(1000 * (again - times[-1])), max(round(1000 * (end - again)), 1)]
    step = Step(hold_last_frame, {"milliseconds": durations}, "The last frame is held.")
    return picture.then(step), replace(timing, times=[*times, again, end])


def _enlarged(
    picture: Picture, shape: Shape, layout: Layout, colour: Colour, options: Namespace
) -> Picture:
    source_bits = picture.layout.bits
    finer = replace(
        picture.layout,
        sub_w=min(picture.layout.sub_w, layout.sub_w),
        sub_h=min(picture.layout.sub_h, layout.sub_h),
    )
    picture = picture.converted(finer, picture.colour, "The output's chroma is finer.")

    # Rounding is left to the last step.
    is_last = replace(finer, bits=layout.bits, alpha=layout.alpha) == layout
    is_last = is_last and colour == picture.colour
    scaled = replace(finer, bits=max(source_bits, layout.bits if is_last else 16))
    arguments = {"width": shape.width, "height": shape.height}
    if scaled != finer:
        arguments["format"] = scaled.format
    arguments |= filter_arguments(options, [options.method])[0]
    step = Step(f"vsupscale.{filter_name(options.method)}", arguments, device=options.device)
    picture = picture.then(step, shape=shape, layout=scaled)
    return picture.converted(layout, colour, "For the encoder.", dither=layout.bits < source_bits)


def _output_colour(
    picture: Picture, layout: Layout, encoder: Encoder, container: Container
) -> Colour:
    colour = picture.colour
    if layout.family == vs.RGB:
        return colour.as_rgb()
    if encoder.name == "mjpeg":
        return colour.as_jpeg()
    if encoder.name == "libwebp":
        return replace(colour.as_jpeg(), full_range=False)
    if picture.layout.family == vs.RGB:
        colour = colour.as_yuv()
    if container.is_still or (encoder.pix_fmt or "").startswith("yuvj"):
        colour = replace(colour, full_range=True)
    if layout.sub_w and not layout.sub_h and not container.tags_siting:
        colour = replace(colour, siting=vs.CHROMA_LEFT)  # codecs tag the siting of 4:2:0 only
    return colour


def _report_losses(
    source: Source,
    picture: Picture,
    wanted: Layout,
    layout: Layout,
    encoder: Encoder,
    options: Namespace,
) -> None:
    if options.depth and layout.bits != options.depth:
        raise Failure(
            f"--depth {options.depth}: {encoder} cannot write that; the nearest is {layout.bits}"
        )
    if layout.bits < wanted.bits:
        warn(f"{encoder} takes the depth from {wanted.bits} to {layout.bits} bits")
    if wanted.alpha and not layout.alpha:
        warn(f"{encoder} cannot hold transparency, which is left out")
    if source.has_pulldown and source.timing.times and not options.field_order:
        warn(
            "the source mixes telecined film with video, and all of it is taken as progressive; "
            "if the video is interlaced, add --deinterlace auto, or --field-order tff or bff"
        )
    if picture.field_based:
        say(
            "hint: the source is interlaced, so each field is enlarged by itself. Deinterlacing "
            "first gives a better picture: add --deinterlace auto. If the tag is wrong, add "
            "--field-order progressive"
        )
