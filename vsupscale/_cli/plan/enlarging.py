"""The format and the colours of the result, and the steps that enlarge a clip to them."""

from dataclasses import replace
from typing import Any

import vapoursynth as vs

from vsupscale._cli.media.colour import Colour
from vsupscale._cli.media.geometry import Shape
from vsupscale._cli.media.pixel_format import PixelFormat
from vsupscale._cli.options import Options
from vsupscale._cli.plan.chain import Chain
from vsupscale._cli.plan.output.containers import Container
from vsupscale._cli.plan.output.encoders import Encoder
from vsupscale._cli.plan.steps import Step
from vsupscale._cli.source.source import Source


def wanted_format(
    source: Source, chain: Chain, container: Container, depth: int | None, keeps_alpha: bool
) -> PixelFormat:
    """A video gets the source's subsampling back, which a crop or a turn may have undone."""
    bits, stored = depth or chain.pixel_format.bits, source.probe.pixel_format
    wanted = replace(chain.pixel_format, bits=bits, alpha=source.has_alpha and keeps_alpha)
    if container.is_still or wanted.family != vs.YUV:
        return wanted.unsubsampled
    return replace(wanted, sub_w=stored.sub_w, sub_h=stored.sub_h)


def enlarged(
    chain: Chain, shape: Shape, pixel_format: PixelFormat, colour: Colour, options: Options
) -> Chain:
    source_bits = chain.pixel_format.bits
    finer = replace(
        chain.pixel_format,
        sub_w=min(chain.pixel_format.sub_w, pixel_format.sub_w),
        sub_h=min(chain.pixel_format.sub_h, pixel_format.sub_h),
    )
    chain = chain.converted(finer, chain.colour, "The output's chroma is finer.")

    # Rounding is left to the last step.
    is_last = replace(finer, bits=pixel_format.bits, alpha=pixel_format.alpha) == pixel_format
    is_last = is_last and colour == chain.colour
    scaled = replace(finer, bits=max(source_bits, pixel_format.bits if is_last else 16))
    arguments: dict[str, Any] = {"width": shape.width, "height": shape.height}
    if scaled != finer:
        arguments["format"] = scaled.id
    arguments |= options.arguments_for([options.method])[0]
    step = Step(f"vsupscale.{options.method}", arguments, device=options.device)
    chain = chain.then(step, shape=shape, pixel_format=scaled)
    return chain.converted(
        pixel_format, colour, "For the encoder.", dither=pixel_format.bits < source_bits
    )


def output_colour(
    chain: Chain, pixel_format: PixelFormat, encoder: Encoder, container: Container
) -> Colour:
    colour = chain.colour
    if pixel_format.family == vs.RGB:
        return colour.as_rgb()
    if encoder.name == "mjpeg":
        return colour.as_jpeg()
    if encoder.name == "libwebp":
        return replace(colour.as_jpeg(), full_range=False)
    if chain.pixel_format.family == vs.RGB:
        colour = colour.as_yuv()
    if container.is_still or (encoder.pix_fmt or "").startswith("yuvj"):
        colour = replace(colour, full_range=True)
    if pixel_format.sub_w and not pixel_format.sub_h and not container.tags_siting:
        colour = replace(colour, siting=vs.CHROMA_LEFT)  # codecs tag the siting of 4:2:0 only
    return colour
