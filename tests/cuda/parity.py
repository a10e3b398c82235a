"""What it means for the CUDA path to match the plugin, and the cases that must."""

from functools import partial

import numpy as np
import vapoursynth as vs
from skimage import data

from tools.clips import clip_from_frames, planes_of

LEVELS = 1

# No size fills a block, and the first two are wider than one.
SMALL_CASES = {
    "fast, doubled": ("Upscale", (35, 7), {"preset": "fast", "factor": 2}),
    "balanced, fractional": ("Upscale", (23, 9), {"width": 41, "height": 17}),
    "best, with neighbours": ("Upscale", (9, 5), {"preset": "best", "radius": 1}),
    "examples, doubled": ("SelfExamples", (9, 3), {"factor": 2, "steps": ["2:1"], "window": 3}),
    "examples, fractional": ("SelfExamples", (25, 5), {"factor": 1.2, "window": 2, "texture": 0.5}),
}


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


def assert_matches(result, name, clip, arguments, levels=LEVELS):
    """Asks for all frames at once. `levels` are 8-bit ones."""
    expected = getattr(vs.core.vsupscale, name)(clip, **arguments)
    peak = 1 if expected.format.sample_type == vs.FLOAT else 2**expected.format.bits_per_sample - 1
    for n, future in enumerate([result.get_frame_async(n) for n in range(clip.num_frames)]):
        frame = future.result()
        assert frame.format.id == expected.format.id
        assert dict(frame.props) == dict(expected.get_frame(n).props)
        for index, plane in enumerate(planes_of(expected, n)):
            np.testing.assert_allclose(
                np.asarray(frame[index], float), plane, 0, levels * peak / 255, equal_nan=False
            )
