import numpy as np
import pytest
import vapoursynth as vs
from vsaa import BWDIF, based_aa
from vskernels import Bilinear, Lanczos, Scaler
from vsscale import Rescale

from vsupscale.jetpack import Deinterlacer, Upscaler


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


@pytest.fixture
def interlaced(gray_clip):
    """A pan, bottom field first."""
    fields = [gray_clip.std.CropAbs(96, 48, 3 * n, n) for n in range(6)]
    return vs.core.std.Splice(fields).std.DoubleWeave(tff=False)[::2]


def assert_same(result, expected):
    assert (result.num_frames, result.fps) == (expected.num_frames, expected.fps)
    assert all(distance(result[n], expected[n]) == 0 for n in range(result.num_frames))


def test_the_deinterlacer_follows_the_tag(interlaced):
    expected = interlaced.vsupscale.Deinterlace(tff=False)
    assert_same(Deinterlacer().deinterlace(interlaced), expected)


def test_the_deinterlacer_passes_on_its_settings(interlaced):
    settings = {"preset": "fast", "tff": True, "double_rate": False}
    deinterlacer, plugin = Deinterlacer(**settings), interlaced.vsupscale.Deinterlace
    assert_same(deinterlacer.deinterlace(interlaced), plugin(**settings))
    assert_same(deinterlacer.bob(interlaced), plugin(preset="fast", tff=True))
    assert_same(deinterlacer.copy(preset="best").bob(interlaced), plugin(preset="best", tff=True))
    others = {"preset": "best", "tff": False, "double_rate": True}
    assert_same(deinterlacer.deinterlace(interlaced, **others), plugin(**others))


def test_the_deinterlacer_inside_another(interlaced):
    expected = interlaced.bwdif.Bwdif(2, edeint=interlaced.vsupscale.Deinterlace())
    assert_same(BWDIF(edeint=Deinterlacer()).bob(interlaced), expected)


def test_the_deinterlacer_reports_a_wrong_preset(interlaced):
    with pytest.raises(vs.Error, match=r"Deinterlace.*preset"):
        Deinterlacer(preset="slow").bob(interlaced)
