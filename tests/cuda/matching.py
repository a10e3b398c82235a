"""What it means for the CUDA path to match the plugin, and clips to try it on."""

from functools import partial

import numpy as np
import vapoursynth as vs
from skimage import data

from tools.clips import clip_from_frames, planes_of
from vsupscale import upscale

# In 8-bit levels, unless one code is more. The plugin runs Upscale in 16-bit integers.
LEVELS = {"Upscale": 0.6, "SelfExamples": 0.02}
# Rounding can decide between two motion vectors that fit a block almost equally well. So this share
# of the samples may differ by more, up to this many levels.
TIED_SHARE, TIED_LEVELS = 0.001, 2


def photo_clip(width, height, frames=1, format=vs.GRAY8):
    """Each frame is another part of a photo."""
    photo = data.astronaut()
    crops = (photo[100 + 7 * n :, 170 + 5 * n :][:height, :width] for n in range(frames))
    clip = clip_from_frames([list(np.moveaxis(crop, 2, 0)) for crop in crops], vs.RGB24)
    return clip.resize.Bicubic(format=format, matrix_s="709" if format != vs.RGB24 else None)


def moving_clip(width, height, frames, format=vs.GRAY8):
    """A reduced photo that drifts by fractions of a sample."""
    whole = photo_clip(2 * width + 4 * frames, 2 * height + 4 * frames, format=vs.RGB24)
    window = {"src_width": 2 * width, "src_height": 2 * height}
    matrix = None if vs.core.get_video_format(format).color_family == vs.RGB else "709"
    reduce = partial(whole.resize.Bicubic, width, height, format, matrix_s=matrix, **window)
    return vs.core.std.Splice([reduce(src_left=2.7 * n, src_top=1.3 * n) for n in range(frames)])


def assert_matches(result, expected, frames, levels, ties=False):
    """Asks for all the frames at once."""
    for n, future in [(n, result.get_frame_async(n)) for n in frames]:
        ours, theirs = future.result(), expected.get_frame(n)
        assert ours.format.id == theirs.format.id
        assert dict(ours.props) == dict(theirs.props)
        is_float, bits = theirs.format.sample_type == vs.FLOAT, theirs.format.bits_per_sample
        peak = 1 if is_float else 2**bits - 1
        code = (2**-11 if bits == 16 else 0) if is_float else 1
        for index, plane in enumerate(planes_of(expected, n)):
            differences = np.abs(np.asarray(ours[index], float) - plane)
            beyond = differences > max(levels * peak / 255, code)
            assert beyond.mean() <= ties * TIED_SHARE, (n, index, differences.max() * 255 / peak)
            assert differences.max() <= TIED_LEVELS * peak / 255


def check(name, clip, frames=None, levels=None, ties=False, **arguments):
    """The middle frame, unless others are named."""
    result = upscale(clip, method=name, device="cuda", **arguments)
    expected = getattr(vs.core.vsupscale, name)(clip, **arguments)
    assert_matches(result, expected, frames or [clip.num_frames // 2], levels or LEVELS[name], ties)
    return result
