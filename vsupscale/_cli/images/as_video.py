"""A picture or an animation as a clip with a timing, for an output that only FFmpeg writes."""

from itertools import accumulate
from statistics import median_low

import vapoursynth as vs

from vsupscale._cli.images.model import Picture, Pixels
from vsupscale._cli.images.samples import peak
from vsupscale._cli.media.timing import RATE_OF_PICTURES, Timing


def video_clip(picture: Picture) -> vs.VideoNode:
    if picture.has_alpha and picture.is_opaque:
        picture = picture.mapped(lambda pixels: pixels[..., :-1])
    elif picture.has_alpha:
        picture = picture.mapped(_white_where_clear)
    clip = picture.clip()
    if 8 < picture.bits < 16:
        clip = vs.core.resize.Point(clip, format=clip.format.replace(bits_per_sample=picture.bits))
    return vs.core.std.AssumeFPS(clip, None, *video_timing(picture).rate.as_integer_ratio())


def _white_where_clear(pixels: Pixels) -> Pixels:
    """This is what shows in a video with no alpha."""
    pixels = pixels.copy()
    pixels[pixels[..., -1] == 0, :-1] = peak(pixels)
    return pixels


def video_timing(picture: Picture) -> Timing:
    delays = picture.shown_delays
    if len(set(delays)) < 2:
        return Timing(0, 1 / delays[0] if delays else RATE_OF_PICTURES)
    return Timing(0, 1 / median_low(delays), [0, *map(float, accumulate(delays))])
