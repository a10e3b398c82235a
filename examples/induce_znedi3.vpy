"""Doubles progressive video with znedi3, and restores what that lost with Induce.

    vspipe --arg source="$PWD/input.mkv" examples/induce_znedi3.vpy -c y4m output.y4m

It needs the vapoursynth-znedi3 package.
"""

import vapoursynth as vs
from vapoursynth import core

original = core.bs.VideoSource(globals()["source"], cachemode=0)

doubled = original
for _ in range(2):
    doubled = doubled.znedi3.nnedi3(field=0, dh=True).std.Transpose()
# nnedi3 leaves the picture half a sample to the right and down.
doubled = doubled.resize.Spline36(src_left=0.5, src_top=0.5)

if original.format.color_family == vs.YUV:
    # It also ignores where chroma is sited, so chroma and the properties come from core.resize.
    plain = original.resize.Spline36(doubled.width, doubled.height)
    doubled = core.std.ShufflePlanes([doubled, plain], [0, 1, 2], vs.YUV, prop_src=plain)

core.vsupscale.Induce(doubled, original).set_output()
