"""Enlarges an anamorphic 16:9 DVD, NTSC or PAL, to 1080p with square pixels and BT.709's matrix.

    vspipe --arg source="$PWD/dvd.mkv" examples/dvd_to_1080p.vpy -c y4m - |
        ffmpeg -i - -vf setsar=1,setparams=colorspace=bt709:range=tv -c:v libx264 output.mkv

Y4M carries no tags, so FFmpeg is given them. The video must be progressive: deinterlace it, or
undo its telecine, before Upscale.
"""

import vapoursynth as vs
from vapoursynth import core

# By BT.601, about this many of the 720 columns make the 16:9 picture. Some discs use all 720.
ACTIVE_WIDTH = 704

dvd = core.bs.VideoSource(globals()["source"], cachemode=0)
# Discs often mark progressive video as interlaced, which would be scaled field by field.
dvd = dvd.std.SetFrameProps(_FieldBased=0, _SARNum=16 * dvd.height, _SARDen=9 * ACTIVE_WIDTH)

# A crop keeps black margins from bleeding into the picture; src_left and src_width would not.
margin = (dvd.width - ACTIVE_WIDTH) // 2
large = core.vsupscale.Upscale(dvd.std.Crop(margin, margin), 1920, 1080, vs.YUV420P16, radius=2)

# Players take HD video to be BT.709. matrix_in_s counts only if the disc names no matrix.
large.resize.Spline36(format=vs.YUV420P10, matrix_in_s="170m", matrix_s="709").set_output()
