import subprocess
import sys

import numpy as np
import pytest
import vapoursynth as vs
from PIL import Image

from vsupscale import upscale, upscale_array
from vsupscale._methods import FILTER_NAMES


def samples(clip):
    return np.array(clip.get_frame(0)[0])


@pytest.mark.parametrize("method", FILTER_NAMES)
def test_a_method_is_its_filter_under_either_name(gray_clip, method):
    name = FILTER_NAMES[method]
    expected = samples(getattr(vs.core.vsupscale, name)(gray_clip, 192, 144, src_left=0.5))
    for spelling in (method, name):
        result = upscale(gray_clip, 192, 144, method=spelling, src_left=0.5)
        assert np.array_equal(samples(result), expected)


def test_none_keeps_the_default(gray_clip):
    result = upscale(gray_clip, factor=None, preset=None)
    assert np.array_equal(samples(result), samples(vs.core.vsupscale.Upscale(gray_clip)))


def test_auto_gives_a_picture_on_any_machine(gray_clip):
    difference = samples(upscale(gray_clip, device="auto")) - samples(upscale(gray_clip))
    assert np.abs(difference).mean() < 1 / 255


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"method": "bicubic"}, ValueError, "method must be one of upscale, self_examples"),
        ({"device": "gpu"}, ValueError, "device must be"),
        ({"device": "cuda:-1"}, ValueError, "device must be"),
        ({"device": "cuda:99"}, vs.Error, "CUDA"),
        ({"preset": "quick"}, vs.Error, "preset"),
        ({"sharpness": 1}, vs.Error, "sharpness"),
    ],
)
def test_bad_arguments_fail_at_once(gray_clip, arguments, error, message):
    with pytest.raises(error, match=message):
        upscale(gray_clip, **arguments)


def test_importing_loads_no_heavy_library():
    code = "import sys, vsupscale, vapoursynth as v; v.core.vsupscale; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "PIL", "av", "tqdm", "numba", "imageio_ffmpeg", "vskernels"} & {*loaded}


@pytest.mark.parametrize("channels", [1, 3, 4])
@pytest.mark.parametrize(
    ("dtype", "peak"), [("u1", 255), ("u2", 65535), (">u2", 65535), ("f2", 1), ("f4", 1), ("f8", 1)]
)
def test_an_array_keeps_its_layout_type_and_picture(photo, channels, dtype, peak):
    planes = [*np.moveaxis(photo, 2, 0), photo[::-1, :, 0]][:channels]
    image = (np.dstack(planes).squeeze() * (peak / 255)).astype(dtype)
    result = upscale_array(image, height=144)
    assert (result.shape, result.dtype) == ((144, 192, *image.shape[2:]), image.dtype)
    lanczos = [Image.fromarray(p).resize((192, 144), Image.Resampling.LANCZOS) for p in planes]
    assert np.abs(np.atleast_3d(result) * (255 / peak) - np.dstack(lanczos)).mean() < 2


def test_an_array_may_be_any_view(photo):
    view = photo[::-2, ::2, ::-1]
    assert np.array_equal(upscale_array(view), upscale_array(view.copy()))


def test_an_array_is_full_range():
    result = upscale_array(np.full((8, 8), 255, np.uint8), format=vs.GRAY16)
    assert result.dtype == np.uint16
    assert (result == 65535).all()


@pytest.mark.parametrize("shape", [(8,), (8, 8, 2), (8, 8, 3, 1), (0, 8)])
def test_other_shapes_are_refused(shape):
    with pytest.raises(ValueError, match="the shape must be"):
        upscale_array(np.zeros(shape, np.uint8))


def test_other_types_are_refused():
    with pytest.raises(TypeError, match="got int64"):
        upscale_array(np.zeros((8, 8), np.int64))
