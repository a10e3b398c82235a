import numpy as np
import pytest
import vapoursynth as vs

from tools.clips import clip_from_frames, clip_from_planes, gray_clip, luma_of, planes_of


def test_planes_and_properties_come_back_from_each_frame():
    random = np.random.default_rng(0)
    shapes = ((6, 14), (3, 7), (3, 7))
    frames = [[random.integers(1024, size=shape) for shape in shapes] for _ in range(3)]
    clip = clip_from_frames(frames, vs.YUV420P10, _ChromaLocation=2)
    for n in (2, 0, 1):
        assert all(map(np.array_equal, planes_of(clip, n), frames[n]))
        assert clip.get_frame(n).props["_ChromaLocation"] == 2


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
def test_a_gray_clip_keeps_the_type(dtype):
    array = np.arange(91, dtype=dtype).reshape(7, 13)
    np.testing.assert_array_equal(luma_of(gray_clip(array)), array, strict=True)


def test_planes_that_do_not_fit_the_format_are_refused():
    with pytest.raises(ValueError, match="YUV420P8 needs planes"):
        clip_from_planes([np.zeros((4, 4), np.uint8)] * 3, vs.YUV420P8)
    with pytest.raises(TypeError):
        clip_from_planes([np.full((4, 4), 0.9)], vs.GRAY8)
