"""The steps of --denoise, for video and for pictures."""

from dataclasses import replace
from typing import Any

import vapoursynth as vs

from vsupscale._cli.media.pixel_format import PixelFormat
from vsupscale._cli.options import Options
from vsupscale._cli.plan.chain import Chain
from vsupscale._cli.plan.steps import Step


def denoised(chain: Chain, output_bits: int, options: Options, is_still: bool) -> Chain:
    steps, cleaned = denoising(chain.pixel_format, output_bits, options, is_still)
    return replace(chain, steps=(*chain.steps, *steps), pixel_format=cleaned)


def denoising(
    given: PixelFormat, output_bits: int, options: Options, is_still: bool
) -> tuple[list[Step], PixelFormat]:
    """Also returns the format that they leave."""
    if not options.denoise:
        return [], given
    strengths = options.denoise[: len(given.plane_order)]
    arguments: dict[str, Any] = {} if strengths == (1,) else {"strength": [*strengths]}
    arguments |= {"radius": 0} if is_still else {}
    steps = [Step("vsupscale.Denoise", arguments | {**options.preset})]
    cleaned = replace(given, bits=16) if given.bits == 8 < output_bits else given
    to_cleaned = {"format": cleaned.id}
    if given.family == vs.RGB and len(strengths) > 1:
        to_yuv = {"format": vs.YUV444PS, "matrix": vs.MATRIX_BT709}
        steps.insert(0, Step("resize.Point", to_yuv, "Chroma has a strength of its own."))
        steps.append(Step("resize.Point", to_cleaned | {"range_s": "full"}))
    elif cleaned != given:
        steps.insert(0, Step("resize.Point", to_cleaned, "Without its grain, 8 bits would band."))
    return steps, cleaned
