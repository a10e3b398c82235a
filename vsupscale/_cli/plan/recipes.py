"""Steps that take more than one filter call. `script` prints these functions as they stand."""

import vapoursynth as vs

core = vs.core


def match_fields(clip: vs.VideoNode, top_first: bool, mended: vs.VideoNode) -> vs.VideoNode:
    plain = core.resize.Point(clip, format=vs.YUV444P8, matrix=vs.MATRIX_BT709)  # for VFM to judge
    matched = core.vivtc.VFM(plain, order=top_first, micmatch=2, clip2=clip)
    # A field has no partner at a cut, or where video was laid over the film.
    return core.std.FrameEval(
        matched, lambda n, f: mended if f.props["_Combed"] else matched, matched, [matched, mended]
    )


def drop_repeats(
    clip: vs.VideoNode, kept: int = 4, cycle: int = 5, video: tuple[tuple[int, int], ...] = ()
) -> vs.VideoNode:
    def film(part: vs.VideoNode) -> vs.VideoNode:
        # VDecimate would lose a frame of a last cycle that is not whole, so that is filled up.
        filled = part + part[-1] * cycle
        for size in range(cycle, kept, -1):
            filled = core.vivtc.VDecimate(filled, cycle=size)
        return filled[: -(-part.num_frames * kept // cycle)]

    parts, done = [], 0
    for first, end in (*video, (clip.num_frames, clip.num_frames)):
        parts += [film(clip[done:first])] if done < first else []
        parts += [clip[first:end]] if first < end else []
        done = end
    return core.std.Splice(parts)


def fill_field_order(clip: vs.VideoNode, field_based: int) -> vs.VideoNode:
    tagged = core.std.SetFieldBased(clip, field_based)
    return core.std.FrameEval(
        clip, lambda n, f: clip if f.props.get("_FieldBased") else tagged, clip, [clip, tagged]
    )


def hold_last_frame(clip: vs.VideoNode, milliseconds: list[int]) -> vs.VideoNode:
    shown = [
        core.std.SetFrameProps(clip[-1], _DurationNum=each, _DurationDen=1000)
        for each in milliseconds
    ]
    return core.std.Splice([clip[:-1], *shown])
