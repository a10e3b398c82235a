"""Decides what the result is like, and names all that it cannot keep."""

import re
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

import imagecodecs

from vsupscale._cli.ffmpeg.user_options import UserOptions
from vsupscale._cli.images import samples
from vsupscale._cli.images.as_video import video_timing
from vsupscale._cli.images.formats import AVIF, GIF, Format, output_format
from vsupscale._cli.images.limits import LARGEST_RESULT, check_size
from vsupscale._cli.images.model import Picture, Tags
from vsupscale._cli.images.reading import read_picture
from vsupscale._cli.media.geometry import Margins, Rectangle, Shape, check_inside
from vsupscale._cli.options import FIELD_ORDERS, Options
from vsupscale._cli.plan.excerpt import plan_excerpt
from vsupscale._cli.plan.hints import hint_at_noise
from vsupscale._cli.plan.sizes import output_shape, padding, report_bars
from vsupscale._cli.source.bars import find_bars
from vsupscale._cli.source.noise import judged_part
from vsupscale._cli.system.report import Failure, warn


@dataclass(frozen=True)
class PictureJob:
    options: Options
    source: Picture  # as the filter gets it
    format: Format
    frames: range  # of the source, that are written
    width: int
    height: int
    margins: Margins  # of black, around that size
    bits: int
    tags: Tags
    arguments: dict[str, Any]
    field_based: int
    user: UserOptions  # FFmpeg writes the file if there are any


def plan_picture(options: Options) -> PictureJob:
    picture = read_picture(options.input)
    user = options.ffmpeg
    target = output_format(options.output, user)
    assert target
    picture, frames, user = _chosen_frames(picture, target, user, options)
    turn = -1 if picture.tags.was_transposed else 1  # the options are of the picture as stored
    if sar := options.sar_of(*(picture.width, picture.height)[::turn]):
        picture = picture.tagged(sar=sar**turn)
    if options.deinterlace not in (None, "auto"):
        warn("--deinterlace is for video, and is not applied to a picture")
    if options.cuts_bars:
        picture = _without_bars(picture)
    if options.crop:
        picture = _cropped(picture, options.crop)

    field_based = FIELD_ORDERS[options.field_order or "progressive"] * (picture.height % 2 == 0)
    source_shape = Shape(picture.width, picture.height, picture.tags.sar)
    multiples = 1, 2 if field_based else 1
    shape = output_shape(source_shape, options, multiples)
    margins = padding(shape, options, multiples)
    whole = shape.with_margins(margins)
    check_size("the result", whole.width, whole.height, LARGEST_RESULT)
    if max(whole.width, whole.height) > target.longest_side:
        raise Failure(
            f"{target.name} holds at most {target.longest_side} pixels a side, "
            f"not {whole.width}x{whole.height}; name a .png or a .tif"
        )

    hint_at_noise(_cropped(picture, judged_part(picture.width, picture.height)).clip(), options)
    bits = _depth(picture, target, options.depth)
    picture = _in_colours_of(picture, target)
    dpi = picture.tags.dpi and picture.tags.dpi * shape.width / picture.width
    tags = _held_tags(replace(picture.tags, dpi=dpi, sar=shape.sar), target)
    return PictureJob(
        options=options,
        source=picture,
        format=target,
        frames=frames,
        width=shape.width,
        height=shape.height,
        margins=margins,
        bits=bits,
        tags=tags,
        arguments=options.arguments_for([options.method])[0],
        field_based=field_based,
        user=user,
    )


def _chosen_frames(
    picture: Picture, target: Format, user: UserOptions, options: Options
) -> tuple[Picture, range, UserOptions]:
    excerpt = plan_excerpt(video_timing(picture), picture.length, 0, options)
    chosen = excerpt.frames if excerpt else range(picture.length)
    if user.value("frames", "vframes") == "1" and len(user.words) == 2:  # that needs no FFmpeg
        if excerpt:
            return picture, chosen[:1], UserOptions()
        frames = picture.frames
        first = replace(picture, frames=lambda: islice(frames(), 1), delays=())
        return first, range(1), UserOptions()
    if len(chosen) > 1 and not target.holds_animation and not user.has("frames", "vframes"):
        raise Failure(
            f"{options.output} names one picture, but the source has {len(chosen)} frames; "
            f"name an animation, a video, or pictures such as f%04d{options.output.suffix}, "
            "or add: -- -frames:v 1"
        )
    return picture, chosen, user


def _cropped(picture: Picture, crop: Rectangle) -> Picture:
    check_inside(crop, picture.width, picture.height)
    part = slice(crop.top, crop.top + crop.height), slice(crop.left, crop.left + crop.width)
    return picture.mapped(lambda pixels: pixels[part], width=crop.width, height=crop.height)


def _without_bars(picture: Picture) -> Picture:
    whole = Rectangle(0, 0, picture.width, picture.height)
    part = find_bars(picture.clip(), whole, full_range=True)
    report_bars(part, picture.width, picture.height)
    return _cropped(picture, part)


def _depth(picture: Picture, target: Format, asked: int | None) -> int:
    depths, tags = target.depths, picture.tags
    # The encoder for deep AVIF takes one frame and no EXIF, which matter more unless it is HDR.
    has_more = tags.exif or tags.xmp or tags.density
    if target is AVIF and (picture.delays or (has_more and not asked and not tags.is_hdr)):
        depths = (8,)
    wanted = asked or picture.bits
    bits = next((depth for depth in depths if depth >= wanted), depths[-1])
    if asked and bits != asked:
        raise Failure(f"--depth {asked}: {target.name} cannot write that; the nearest is {bits}")
    if bits < wanted:
        warn(f"{target.name} takes the depth from {wanted} to {bits} bits")
    return bits


def _in_colours_of(picture: Picture, target: Format) -> Picture:
    profile = picture.tags.profile
    if profile and not (target.holds_profile and (target.holds_gray or not picture.is_gray)):
        picture = picture.tagged(profile=b"", cicp=None)
        convert = partial(samples.in_srgb, profile=profile)
        try:
            convert(next(picture.frames())[:1, :1])
        except imagecodecs.CmsError:
            warn(f"{target.name} cannot hold the colour profile, which is left out")
        else:
            warn(f"{target.name} cannot hold the colour profile, so the colours become sRGB")
            picture = picture.mapped(convert, channels=3 + picture.has_alpha)
    if picture.has_alpha and not target.holds_alpha:
        if not picture.is_opaque:
            warn(f"{target.name} cannot hold transparency, so the picture is laid on white")
        picture = picture.mapped(samples.on_white, channels=picture.channels - 1, is_opaque=True)
    if target is GIF and not picture.is_opaque and samples.is_translucent(next(picture.frames())):
        warn("GIF cannot hold partial transparency, so each pixel becomes clear or opaque")
    return picture


def _held_tags(tags: Tags, target: Format) -> Tags:
    texts = {name: text for name, text in tags.texts.items() if re.fullmatch(target.texts, name)}
    lost = {
        "the EXIF data": tags.exif and not target.holds_exif,
        "the XMP data": tags.xmp and not target.holds_exif,
        "the print resolution": tags.dpi and not target.holds_resolution,
        "the pixel shape": tags.sar != 1 and not target.holds_resolution,
        "the HDR or colour tags": tags.cicp and not target.holds_hdr and not tags.profile,
        **{f"the text {name!r}": name not in texts for name in tags.texts},
    }
    if names := [name for name, is_lost in lost.items() if is_lost]:
        warn(f"left out, as {target.name} cannot hold it: {', '.join(names)}")
    return replace(tags, texts=texts)
