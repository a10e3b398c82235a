"""SiSS's fallback picture and its own arguments."""

import numpy as np
import pytest
import vapoursynth as vs

from reference.resample import induce, resize
from tests.plugin.scalers import refusal
from tools.clips import gray_clip, luma_of


def test_the_fallback_shows_where_no_patch_passes_the_threshold():
    speckle = np.random.default_rng(0).random((24, 24))
    fallback = induce(resize(speckle, (48, 48), "lanczos"), speckle, "generic", 0)

    def typical_change(**arguments):
        result = vs.core.vsupscale.SiSS(gray_clip(speckle), noise=0, **arguments)
        return 255 * np.median(abs(luma_of(result) - fallback))

    assert typical_change(threshold=0.1) < 0.01
    assert typical_change() > 1


@pytest.mark.parametrize("argument", ["threshold", "sigma_p", "sigma_l"])
def test_zero_is_refused(argument):
    assert refusal("SiSS", **{argument: 0}).startswith(f"SiSS: {argument} must be from ")
