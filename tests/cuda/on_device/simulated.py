"""The operations are also plain Python, in which a debugger can step through them."""

import sys

import vapoursynth as vs

from tests.cuda.matching import check, moving_clip


def test_the_operations_run_as_python():
    sys.setswitchinterval(1e-4)  # the simulator waits for its threads by spinning
    clip = moving_clip(6, 4, 1, vs.GRAY16)
    check("Upscale", clip, preset="fast")
    check("SelfExamples", clip, steps=["2:1"], window=2)
