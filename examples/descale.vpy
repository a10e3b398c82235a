"""Undoes the bicubic enlargement of a YUV master, as is common in animation, and redoes it better.

    vspipe --arg source="$PWD/input.mkv" --arg native_height=720 examples/descale.vpy -c y4m out.y4m

It needs the vapoursynth-descale package. The height and the kernel must be those that the studio
used, or lines will ring. Titles that were added at full size need a mask, which this leaves out.
"""

import vapoursynth as vs
from vapoursynth import core

master = core.bs.VideoSource(globals()["source"], cachemode=0)
native_height = int(globals().get("native_height", 720))
native_width = round(master.width * native_height / master.height)

luma = master.std.SplitPlanes()[0]
native = luma.resize.Point(format=vs.GRAYS).descale.Debicubic(
    native_width, native_height, b=0, c=0.5
)
redone = core.vsupscale.Upscale(native, master.width, master.height, luma.format.id)

# Subsampled chroma is smaller than the native size, so there is nothing to undo in it.
core.std.ShufflePlanes([redone, master], [0, 1, 2], vs.YUV, prop_src=master).set_output()
