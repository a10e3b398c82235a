"""Doubles a long video in pieces, which can be made in any order, or again after a crash.

    job() { vspipe --arg source="$PWD/input.mkv" examples/long_job.vpy "$@"; }
    job --info
    job --start 0 --end 49999 -c y4m - | ffmpeg -i - -c:v ffv1 piece1.mkv
    job --start 50000 -c y4m - | ffmpeg -i - -c:v ffv1 piece2.mkv
    printf 'file %s\\n' piece*.mkv > pieces.txt
    ffmpeg -f concat -i pieces.txt -c copy whole.mkv

--end names a piece's last frame. Each frame depends only on the source frames within the radius, so
the pieces need no overlap and equal the whole bit for bit. That holds across machines only if they
run the same build and vector variant, which `vsupscale info` shows.
"""

from vapoursynth import core

# BestSource seeks to the exact frame, and keeps its index of a long file for the next piece.
clip = core.bs.VideoSource(globals()["source"])
core.vsupscale.Upscale(clip, radius=2).set_output()
