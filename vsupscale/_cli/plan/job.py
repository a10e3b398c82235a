"""Decides all that `convert` and `script` have in common."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path

import vapoursynth as vs

from vsupscale._cli.ffmpeg.user_options import UserOptions
from vsupscale._cli.images.numbering import Numbering
from vsupscale._cli.media.geometry import size_multiples
from vsupscale._cli.media.pixel_format import PixelFormat, nearest_planar
from vsupscale._cli.media.timing import Timing
from vsupscale._cli.media.video_format import VideoFormat
from vsupscale._cli.options import Options
from vsupscale._cli.plan.chain import Chain
from vsupscale._cli.plan.denoising import denoised
from vsupscale._cli.plan.enlarging import enlarged, output_colour, wanted_format
from vsupscale._cli.plan.excerpt import Excerpt, plan_excerpt
from vsupscale._cli.plan.fields import plan_fields
from vsupscale._cli.plan.hints import hint_at_noise, hint_at_players, hint_at_shape
from vsupscale._cli.plan.output.containers import Container, as_numbered, container_for
from vsupscale._cli.plan.output.encoders import Encoder, choose_encoder
from vsupscale._cli.plan.output.tagging import fit_to_output
from vsupscale._cli.plan.output.tracks import Carried, carry_tracks
from vsupscale._cli.plan.recipes import hold_last_frame
from vsupscale._cli.plan.sizes import output_shape, padding
from vsupscale._cli.plan.steps import Step
from vsupscale._cli.plan.upright import upright_chain
from vsupscale._cli.source.inputs import open_input
from vsupscale._cli.source.source import Source
from vsupscale._cli.source.survey import Survey, survey
from vsupscale._cli.system.report import Failure, hint, warn


@dataclass(frozen=True)
class Job:
    options: Options
    source: Source
    survey: Survey
    chain: Chain  # as FFmpeg receives it
    timing: Timing  # likewise
    encoder: Encoder
    carried: Carried
    container: Container
    numbering: Numbering | None  # of the output, if that is a picture for each frame
    excerpt: Excerpt | None

    @property
    def user(self) -> UserOptions:
        return self.options.ffmpeg

    def clip(self) -> vs.VideoNode:
        return self.chain.made_from(self.source.clip)


def plan_job(
    options: Options,
    *,
    index: AbstractContextManager[Path | None] | None = None,
    found: Survey | None = None,
    for_vspipe: bool = False,
) -> Job:
    """`index` gives the folder for what opening makes. A resumed job brings what it has `found`."""
    with index or nullcontext() as folder:
        source = open_input(options, folder, for_vspipe=for_vspipe)
    if for_vspipe:
        options = replace(options, output=_output_for_vspipe(source))
    is_new = found is None
    found = found or survey(source, options)
    output, user = options.output, options.ffmpeg
    container = container_for(output, user)
    fields = plan_fields(source, options, found.scan)
    chain = upright_chain(source, fields, options, found)
    if options.crop:
        chain = chain.cropped(options.crop)
    count = chain.made_from(source.clip).num_frames
    excerpt = plan_excerpt(fields.timing, count, source.file_probe.start, options)
    count = len(excerpt.frames) if excerpt else source.clip.num_frames
    if numbering := _output_numbering(source, count, container, options):
        container = as_numbered(container)

    wanted = wanted_format(source, chain, container, options.depth, keeps_alpha=not for_vspipe)
    encoder = choose_encoder(container, wanted, chain.colour, user)
    pixel_format = nearest_planar(encoder.pixel_format or wanted)
    pixel_format = replace(pixel_format, alpha=pixel_format.alpha and wanted.alpha)
    _report_losses(source, chain, wanted, pixel_format, encoder, options)
    hint_at_shape(source.probe, options)
    if is_new and not source.frames.is_script:  # whose frames may be costly
        hint_at_noise(source.clip, options)
    hint_at_players(encoder, pixel_format, options)

    if source.has_alpha and not pixel_format.alpha:
        step = Step("std.RemoveFrameProps", {"props": "_Alpha"}, "The output has no alpha.")
        chain = chain.then(step)
    chain = denoised(chain, pixel_format.bits, options, source.clip.num_frames == 1)
    multiples = size_multiples(pixel_format, bool(chain.field_based))
    shape = output_shape(chain.shape, options, multiples)
    margins = padding(shape, options, multiples)
    colour = output_colour(chain, pixel_format, encoder, container)
    ideal = VideoFormat(shape.with_margins(margins), pixel_format, colour, chain.field_based)
    colour, encoder = fit_to_output(ideal, fields.timing.rate, container, encoder, options)
    chain = enlarged(chain, shape, pixel_format, colour, options).padded(margins)
    chain, timing = _trimmed(chain, fields.timing, excerpt)
    if timing.holds_last_frame and not container.is_still and not (excerpt and excerpt.seconds):
        chain, timing = _with_last_frame_held(chain, timing)
        if "-movflags" in container.options:  # MP4 takes its length from the times of decoding
            encoder = replace(encoder, options=[*encoder.options, "-bf:v:0", "0"])
    kept = excerpt.span(fields.timing) if excerpt else None
    carried = carry_tracks(source.path, source.file_probe, container, user, not for_vspipe, kept)
    return Job(
        options, source, found, chain, timing, encoder, carried, container, numbering, excerpt
    )


def _output_for_vspipe(source: Source) -> Path:
    if names := source.frames.numbering:
        return Path(f"{names.before.rstrip('-_. ') or 'pictures'}-upscaled.mkv")
    extension = "png" if source.probe.is_still else "mkv"
    return Path(f"{source.frames.files[0].stem}-upscaled.{extension}")


def _output_numbering(
    source: Source, count: int, container: Container, options: Options
) -> Numbering | None:
    output, user = options.output, options.ffmpeg
    has_several = count > 1 or source.frames.numbering
    if not container.is_still or not has_several or user.value("frames", "vframes") == "1":
        return None
    numbering = None if options.names_one_file else Numbering.of(output)
    if not numbering and count > 1:  # noqa: SIM102
        if not user.has("frames", "vframes"):
            raise Failure(
                f"{output} names one picture, but the source has {count} frames; "
                f"name a video, or pictures such as f%04d{output.suffix}, or add: -- -frames:v 1"
            )
    return numbering


def _trimmed(chain: Chain, timing: Timing, excerpt: Excerpt | None) -> tuple[Chain, Timing]:
    if not excerpt:
        return chain, timing
    ends = {"first": excerpt.frames[0], "last": excerpt.frames[-1]}
    step = Step("std.Trim", ends, "Cut last, so that the filters see past the cut.")
    return chain.then(step), timing.part(excerpt.frames)


def _with_last_frame_held(chain: Chain, timing: Timing) -> tuple[Chain, Timing]:
    """FFmpeg and many players ignore the last frame's duration. So it is shown again at its end."""
    assert timing.times
    *times, end = timing.times
    again = end - float(1 / timing.rate)
    durations = [round(1000 * (again - times[-1])), max(round(1000 * (end - again)), 1)]
    step = Step(hold_last_frame, {"milliseconds": durations}, "The last frame is held.")
    return chain.then(step), replace(timing, times=[*times, again, end])


def _report_losses(
    source: Source,
    chain: Chain,
    wanted: PixelFormat,
    pixel_format: PixelFormat,
    encoder: Encoder,
    options: Options,
) -> None:
    if options.depth and pixel_format.bits != options.depth:
        nearest = f"the nearest is {pixel_format.bits}"
        raise Failure(f"--depth {options.depth}: {encoder} cannot write that; {nearest}")
    if pixel_format.bits < wanted.bits:
        warn(f"{encoder} takes the depth from {wanted.bits} to {pixel_format.bits} bits")
    if wanted.alpha and not pixel_format.alpha:
        warn(f"{encoder} cannot hold transparency, which is left out")
    if source.has_pulldown and source.timing.times and not options.field_order:
        warn(
            "the source mixes telecined film with video, and all of it is taken as progressive; "
            "if the video is interlaced, add --deinterlace auto, or --field-order tff or bff"
        )
    if chain.field_based:
        hint(
            "the source is interlaced, so each field is enlarged by itself. Deinterlacing "
            "first gives a better picture: add --deinterlace auto. If the tag is wrong, add "
            "--field-order progressive"
        )
