"""Decides what becomes of a source's fields."""

from dataclasses import dataclass, replace
from fractions import Fraction

import vapoursynth as vs

from vsupscale._cli.media.timing import Timing, clock_time
from vsupscale._cli.options import FIELD_ORDERS, Options
from vsupscale._cli.plan.output.containers import container_for
from vsupscale._cli.plan.recipes import drop_repeats, fill_field_order, match_fields
from vsupscale._cli.plan.steps import Step
from vsupscale._cli.source.cadence import SPAN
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

    def then(self, *steps: Step) -> "Fields":
        return replace(self, steps=(*self.steps, *steps))


def plan_fields(source: Source, options: Options, scan: Scan | None) -> Fields:
    given = FIELD_ORDERS.get(options.field_order or "")
    if not options.deinterlace or not scan:
        if source.changes_field_order and given is None:
            warn(
                "the field order changes on the way, and the output has only one, so motion will "
                "stutter in parts; add --deinterlace auto"
            )
        field_based = source.field_based if given is None else given
        return Fields(field_based, given is not None, source.timing)

    whole = Fields(vs.FIELD_PROGRESSIVE, True, source.timing)
    order = given or scan.field_based or source.field_based or vs.FIELD_TOP
    mode: str = options.deinterlace
    if source.has_pulldown and scan.kind in (Kind.STILL, Kind.PROGRESSIVE):
        say("the source is soft-telecined film, whose own frames are used")
        return whole
    if scan.frame_repeats:
        _check_loaded("vivtc")
        kept = 1 - Fraction(scan.frame_repeats, SPAN)
        rate = float(source.timing.rate * kept)
        say(f"the source repeats a film's frames, which are restored, at {rate:.5g} fps")
        return _decimated(whole, source, options, scan, kept)
    if mode == "auto":
        if not (chosen := _chosen_mode(source, scan, order, bool(given))):
            return whole
        mode = chosen
    elif not given and not scan.follows_tags and source.field_based not in (0, order):
        say(f"the pictures are {_ORDER_NAMES[order]}, though the tag says otherwise")

    _check_possible(source, mode, options)
    tagged = _with_order(source, scan, order, bool(given))
    top_first = order == vs.FIELD_TOP
    step = _deinterlacing(options, top_first, mode == "double", by_tags=not tagged.is_overruled)
    if mode == "single":
        return tagged.then(step)
    if mode == "double":
        return replace(tagged.then(step), timing=source.timing.doubled())
    matched = tagged.then(*_matching_steps(source, top_first, step))
    if not _repeats_frames(source, scan, options.deinterlace):
        return matched
    return _decimated(matched, source, options, scan, Fraction(4, 5))


def _with_order(source: Source, scan: Scan, order: int, is_given: bool) -> Fields:
    if scan.follows_tags and not is_given:
        say("the field order changes on the way, and each frame's own is followed")
        step = Step(fill_field_order, {"field_based": int(order)}, "The field order changes.")
        return Fields(source.props.get("_FieldBased", 0), False, source.timing, (step,))
    if scan.has_both_orders and not is_given:
        warn(
            f"the field order changes on the way with no tag to say where. All is taken as "
            f"{_ORDER_NAMES[order]}; convert the rest with --start, --end and --field-order"
        )
    return Fields(order, True, source.timing)


def _decimated(
    fields: Fields, source: Source, options: Options, scan: Scan, kept: Fraction
) -> Fields:
    timing, parts = source.timing, scan.video_parts
    arguments: dict[str, object] = {"kept": kept.numerator, "cycle": kept.denominator}
    if parts:
        seconds = sum(timing.time_of(end) - timing.time_of(first) for first, end in parts)
        video = (
            f"{seconds:.1f} s of the source, first at {clock_time(timing.time_of(parts[0][0]))}, "
            f"are video at {float(timing.rate):.5g} fps"
        )
        if options.deinterlace == "auto" and _takes_any_rate(options):
            say(f"{video} and keep all their frames, so the rate varies")
            arguments["video"] = parts
        else:
            warn(f"{video} and lose frames; --deinterlace auto keeps them in .mkv, .mp4 or .ts")
            parts = ()
    step = Step(drop_repeats, arguments, "Keep only the film's own frames.")
    return replace(fields.then(step), timing=timing.decimated(source.clip.num_frames, kept, parts))


def _takes_any_rate(options: Options) -> bool:
    container = container_for(options.output, options.ffmpeg)
    return container.holds_timestamps or container.is_still


def _deinterlacing(options: Options, top_first: bool, doubles: bool, by_tags: bool) -> Step:
    """bwdif and VFM go by a frame's tag in any case."""
    reason = f"A frame for each {'field' if doubles else 'frame'}."
    if options.chosen_deinterlacer == "bwdif":
        return Step("bwdif.Bwdif", {"field": 2 * doubles + top_first}, reason)
    arguments = {
        **({} if by_tags else {"tff": top_first}),
        "double_rate": doubles,
        **options.preset,
    }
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
    say(f"this film at {float(source.timing.rate):.5g} fps has no repeats, so no frame is dropped")
    return False


def _check_loaded(plugin: str) -> None:
    if not hasattr(vs.core, plugin):
        raise Failure(f"--deinterlace needs {plugin}: pip install vapoursynth-{plugin}")


def _check_possible(source: Source, mode: str, options: Options) -> None:
    if options.chosen_deinterlacer == "bwdif":
        _check_loaded("bwdif")
    if mode == "ivtc":
        _check_loaded("vivtc")
    if mode == "ivtc" and source.has_alpha:
        raise Failure("--deinterlace ivtc cannot keep transparency; double and single can")
    if (height := source.probe.height) % 2 or height < _SHORTEST_FRAME:
        raise Failure(f"--deinterlace needs an even height of 8 or more, got {height}")
