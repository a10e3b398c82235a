"""Whole frames of footage, which would take the stand-in minutes."""

import numpy as np
import pytest
import vapoursynth as vs

from tests.cuda.matching import check
from tools.benchmark.speed.sources import small_footage
from tools.clips import luma_of
from vsupscale import upscale


@pytest.mark.parametrize("factor", [2, 1.7])
@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("Upscale", {"preset": "fast"}),
        ("Upscale", {"radius": 3}),
        ("Upscale", {"preset": "best", "radius": 2}),
        ("SelfExamples", {}),
    ],
    ids=str,
)
def test_footage_matches_the_plugin_and_itself(name, arguments, factor):
    clip, arguments = small_footage(vs.YUV420P8), {"factor": factor, **arguments}
    result = check(name, clip, range(clip.num_frames), ties=True, **arguments)
    again = upscale(clip, method=name, device="cuda", **arguments)
    assert np.array_equal(luma_of(result), luma_of(again))
