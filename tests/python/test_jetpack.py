import numpy as np
import pytest
import vapoursynth as vs
from vsaa import based_aa
from vskernels import Bilinear, Lanczos, Scaler
from vsscale import Rescale

from vsupscale.jetpack import Upscaler


def samples(clip):
    return np.array(clip.get_frame(0)[0])


def distance(first, second):
    return np.abs(samples(first) - samples(second)).mean()


def test_the_shift_is_applied_once_on_each_axis(gray_clip):
    result = Upscaler().scale(gray_clip, 256, 192, shift=(1.5, -0.75))
    shifts = [(1.5, -0.75), (0, 0), (3, -1.5), (-0.75, 1.5), (1.25, -0.75), (1.5, -0.5)]
    distances = [distance(result, Lanczos().scale(gray_clip, 256, 192, s)) for s in shifts]
    assert np.argmin(distances) == 0


def test_arguments_of_the_call_win_over_those_of_the_scaler(gray_clip):
    result = Upscaler(preset="fast", strength=0.5).supersample(gray_clip, 2, strength=0.25)
    expected = vs.core.vsupscale.Upscale(gray_clip, preset="fast", strength=0.25)
    assert distance(result, expected) == 0


def test_with_no_size_it_keeps_the_size(gray_clip):
    assert distance(Scaler.ensure_obj(Upscaler).scale(gray_clip), gray_clip) == 0


@pytest.mark.parametrize("height", [96, 95.5])
def test_inside_rescale(gray_clip, height):
    blurred = gray_clip.resize.Bilinear(192, 144)
    rescale = Rescale(blurred, height, Bilinear, upscaler=Upscaler, base_height=96, base_width=128)
    assert distance(rescale.doubled, vs.core.vsupscale.Upscale(rescale.descale)) == 0
    assert distance(rescale.upscale, blurred) < 0.02


def test_inside_based_aa(gray_clip):
    clip = gray_clip.resize.Point(format=vs.GRAY16)
    ours, lanczos = (
        samples(based_aa(clip, supersampler=scaler)).astype(float) for scaler in (Upscaler, Lanczos)
    )
    assert 0 < np.abs(ours - lanczos).mean() < 0.01 * 65535
