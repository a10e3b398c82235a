"""VapourSynth's Vulkan frames. Mesa's lavapipe serves as a device."""

import pytest
import vapoursynth as vs

SCALERS = ["Upscale", "SelfExamples", "Layered", "EdgeStats", "SiSS"]


@pytest.fixture(scope="module")
def clip():
    return vs.core.std.BlankClip(width=64, height=32, format=vs.GRAY8, color=77, length=3)


@pytest.fixture(scope="module")
def uploaded(clip):
    try:
        return vs.core.std.GPUUpload(clip)
    except (AttributeError, vs.Error):
        pytest.skip("there is no Vulkan device")


@pytest.mark.parametrize("name", SCALERS)
def test_a_clip_on_the_gpu_is_downloaded_by_the_core(uploaded, name):
    assert getattr(vs.core.vsupscale, name)(uploaded).get_frame(1)[0][5, 5] == 77


@pytest.mark.parametrize("name", SCALERS)
def test_alpha_on_the_gpu_is_refused(clip, uploaded, name):
    def attach(n, f):
        frame = f.copy()
        frame.props["_Alpha"] = uploaded.get_frame(n)
        return frame

    with pytest.raises(vs.Error, match=f"{name}: in _Alpha, a frame must be in the CPU's memory"):
        getattr(vs.core.vsupscale, name)(clip.std.ModifyFrame(clip, attach)).get_frame(1)
