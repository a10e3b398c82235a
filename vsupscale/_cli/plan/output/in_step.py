"""Decides what keeps a track in step with the picture, and whether its packets can stay."""

import re
from itertools import accumulate
from pathlib import Path

from vsupscale._cli.plan.output.containers import MATROSKA, Container, SoundClock
from vsupscale._cli.plan.output.mending import Mend, cut_short, subtitle_header
from vsupscale._cli.source.demux import seconds
from vsupscale._cli.source.packets import track_packets
from vsupscale._cli.source.probe import Probe, Track
from vsupscale._cli.source.sound import OUT_OF_STEP, Course
from vsupscale._cli.system.report import warn

_NAME_THEIR_LAYOUT = ("ac3", "eac3", "mp2", "mp3", "dts")  # in every packet
_SLIGHT = 0.033  # seconds, which is within a frame


def obstacle_to_copy(track: Track, course: Course, probe: Probe, container: Container) -> str:
    """What a copy of the packets would not get across, in words that follow the track's name."""
    has_times = container.sound_clock == SoundClock.PACKETS
    if course.changes:
        if {form.codec for form in course.forms} != {track.codec}:
            return "changes its codec on the way"
        if {form.rate for form in course.forms} != {track.rate}:
            return "changes its rate on the way"
        if not (has_times and track.codec in _NAME_THEIR_LAYOUT):
            return "changes its layout on the way"
    if course.corrections and not has_times and not _stays_as_it_is(course, probe, container):
        return "has gaps or overlaps"
    if _is_late(course, probe, container):
        return "begins after the picture"
    if _needs_new_times(track, course, probe) and not re.fullmatch(MATROSKA.audio, track.codec):
        return "has breaks in its clock"
    return ""


def sound_mend(
    track: Track, course: Course, probe: Probe, container: Container, is_copied: bool
) -> Mend | None:
    needs_times = _needs_new_times(track, course, probe)
    if not is_copied:
        is_uneven = course.changes or course.corrections or _is_late(course, probe, container)
        return Mend(track, course, is_decoded=True) if needs_times or is_uneven else None
    if obstacle := obstacle_to_copy(track, course, probe, container):
        warn(f"{track} {obstacle}, so a copy may not play in step; leave out -c:a copy")
    has_one_codec = {form.codec for form in course.forms} == {track.codec}
    can_be_kept = has_one_codec and re.fullmatch(MATROSKA.audio, track.codec)
    return Mend(track, course) if needs_times and can_be_kept else None


def subtitle_mend(track: Track, probe: Probe) -> Mend | None:
    is_due = track.index in probe.clock.shifts or subtitle_header(track, probe)
    return Mend(track) if is_due and re.fullmatch(MATROSKA.subtitles, track.codec) else None


def subtitles_across(path: Path, probe: Probe, kept: tuple[float, float]) -> dict[int, Mend]:
    """For each track with a subtitle that is on screen where an excerpt starts or ends."""
    tracks = {t.index: t for t in probe.others if re.fullmatch(MATROSKA.subtitles, t.codec)}
    if not tracks or probe.clock_may_jump:  # whose subtitles' packets have no length
        return {}
    mends = {}
    with track_packets(path, probe, [*tracks.values()]) as packets:
        for each in packets:
            shown = (
                seconds(each.packet, each.packet.pts),
                seconds(each.packet, each.packet.duration or 0),
            )
            if cut_short(*shown, kept) != shown:
                mends[each.track] = Mend(tracks[each.track], kept=kept)
    return mends


def _needs_new_times(track: Track, course: Course, probe: Probe) -> bool:
    """FFmpeg mends an MPEG stream's clock by rules of its own, which know nothing of ours."""
    is_uneven = course.corrections or course.has_wrong_stamps
    # Damage starts further tracks in FLV, which not every release of FFmpeg finds.
    is_unsure = track.successors or (probe.demuxer == "flv" and track.index > 1)
    return bool(probe.clock or is_unsure or (probe.clock_may_jump and is_uneven))


def _is_late(course: Course, probe: Probe, container: Container) -> bool:
    return container.sound_clock == SoundClock.NONE and course.start - probe.start > OUT_OF_STEP


def _stays_as_it_is(course: Course, probe: Probe, container: Container) -> bool:
    """From MP4 to MP4, a slight gap is not worth coding again. Some players will skip it."""
    is_mp4 = probe.demuxer.startswith("mov") and "-movflags" in container.options
    return is_mp4 and max(map(abs, accumulate(course.corrections.values()))) < _SLIGHT
