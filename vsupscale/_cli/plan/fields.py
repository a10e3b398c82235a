"""Decides what becomes of a source's fields."""

from dataclasses import dataclass

import vapoursynth as vs

from vsupscale._cli.media.timing import Timing
from vsupscale._cli.options import FIELD_ORDERS, Options
from vsupscale._cli.plan.recipes import drop_repeats, match_fields
from vsupscale._cli.plan.steps import Step
from vsupscale._cli.source.scan import Kind, Scan, has_pulldown_rate
from vsupscale._cli.source.source import Source
from vsupscale._cli.system.report import Failure, say, warn

_ORDER_NAMES = {vs.FIELD_TOP: "top field first", vs.FIELD_BOTTOM: "bottom field first"}
_SHORTEST_FRAME = 8


@dataclass(frozen=True)
class Fields:
    field_based: int  # of the source
    is_overruled: bool  # whether that outranks each frame's own flag
    timing: Timing  # after the steps
    steps: tuple[Step, ...] = ()  # that leave whole frames


def plan_fields(source: Source, options: Options, scan: Scan | None) -> Fields:
    given = FIELD_ORDERS.get(options.field_order or "")
    if not options.deinterlace or not scan:
        field_based = source.field_based if given is None else given
        return Fields(field_based, given is not None, source.timing)

    whole = Fields(vs.FIELD_PROGRESSIVE, True, source.timing)
    order = given or scan.field_based or source.field_based or vs.FIELD_TOP
    mode: str = options.deinterlace
    if source.has_pulldown and scan.kind in (Kind.STILL, Kind.PROGRESSIVE):
        say("the source is soft-telecined film, whose own frames are used")
        return whole
    if mode == "auto":
        if not (chosen := _chosen_mode(source, scan, order, bool(given))):
            return whole
        mode = chosen
    elif not given and source.field_based not in (vs.FIELD_PROGRESSIVE, order):
        say(f"the pictures are {_ORDER_NAMES[order]}, though the tag says otherwise")

    _check_possible(source, mode, options)
    top_first = order == vs.FIELD_TOP
    if mode == "single":
        return Fields(order, True, source.timing, (_deinterlacing(options, top_first, False),))
    if mode == "double":
        step = _deinterlacing(options, top_first, True)
        return Fields(order, True, source.timing.doubled(), (step,))
    steps = _matching_steps(source, top_first, _deinterlacing(options, top_first, False))
    if not _repeats_frames(source, scan, options.deinterlace):
        return Fields(order, True, source.timing, steps)
    steps += (Step(drop_repeats, {}, "One frame in five is a repeat."),)
    return Fields(order, True, source.timing.decimated(), steps)


def _deinterlacing(options: Options, top_first: bool, doubles: bool) -> Step:
    reason = f"A frame for each {'field' if doubles else 'frame'}."
    if options.chosen_deinterlacer == "bwdif":
        return Step("bwdif.Bwdif", {"field": 2 * doubles + top_first}, reason)
    arguments = {"tff": top_first, "double_rate": doubles, **options.preset}
    return Step("vsupscale.Deinterlace", arguments, reason)


def _matching_steps(source: Source, top_first: bool, mending: Step) -> tuple[Step, ...]:
    arguments = {"top_first": top_first, "mended": mending}
    step = Step(match_fields, arguments, "Put each film frame's fields together.")
    if not (rows := -source.probe.height % (2 << source.probe.pixel_format.sub_h)):
        return (step,)
    padding = Step("std.AddBorders", {"bottom": rows}, "VFM loses an odd last row of chroma.")
    return padding, step, Step("std.Crop", {"bottom": rows})


def _chosen_mode(source: Source, scan: Scan, order: int, is_order_given: bool) -> str | None:
    first, rate = _ORDER_NAMES[order], float(source.timing.rate)
    kind = scan.kind
    if kind == Kind.STILL:
        say("too little moves to tell whether the source is interlaced, so its tags are followed")
        is_interlaced = source.field_based or is_order_given
        kind = Kind.INTERLACED if is_interlaced else Kind.PROGRESSIVE
        if source.frames.repeats_fields:
            kind = Kind.TELECINED
    if kind == Kind.INTERLACED:
        say(f"the source is interlaced, {first}: each field becomes a frame, at {2 * rate:.5g} fps")
        return "double"
    if kind == Kind.PROGRESSIVE:
        say("the source is progressive, and its frames stay as they are")
    elif kind == Kind.SHIFTED:
        say("the source is progressive with its fields out of step, which are matched again")
    else:
        how = "partly soft-telecined" if source.frames.repeats_fields else "hard-telecined"
        say(
            f"the source is {how}, {first}: the film's frames are restored, at {rate * 0.8:.5g} fps"
        )
    if scan.is_partly_interlaced:
        warn(
            "parts of the source look like interlaced video, for which --deinterlace double is best"
        )
    return None if kind == Kind.PROGRESSIVE else "ivtc"


def _repeats_frames(source: Source, scan: Scan, asked: str) -> bool:
    """Film at 25 fps has no repeats."""
    if scan.kind == Kind.SHIFTED and asked == "auto":
        return False
    if scan.kind == Kind.TELECINED or has_pulldown_rate(source.timing.rate):
        return True
    say(f"film at {float(source.timing.rate):.5g} fps has no repeats, so no frame is dropped")
    return False


def _check_possible(source: Source, mode: str, options: Options) -> None:
    plugins = {"bwdif": options.chosen_deinterlacer == "bwdif", "vivtc": mode == "ivtc"}
    for plugin, is_needed in plugins.items():
        if is_needed and not hasattr(vs.core, plugin):
            raise Failure(f"--deinterlace needs {plugin}: pip install vapoursynth-{plugin}")
    if mode == "ivtc" and source.has_alpha:
        raise Failure("--deinterlace ivtc cannot keep transparency; double and single can")
    if (height := source.probe.height) % 2 or height < _SHORTEST_FRAME:
        raise Failure(f"--deinterlace needs an even height of 8 or more, got {height}")
