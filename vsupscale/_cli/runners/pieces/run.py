"""Runs a job in pieces, and goes on from those that an earlier run has left."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

from vsupscale._cli.ffmpeg.program import file_argument
from vsupscale._cli.options import Options
from vsupscale._cli.plan.job import Job, plan_job
from vsupscale._cli.runners.destinations import Destination, destination
from vsupscale._cli.runners.pieces.encoding import Order, encode_piece, make_pieces
from vsupscale._cli.runners.pieces.folder import Folder, flush_names, locked_folder
from vsupscale._cli.runners.pieces.joining import join
from vsupscale._cli.runners.pieces.limits import refuse_job, refuse_options
from vsupscale._cli.runners.pieces.record import Record, digest_of, record_of
from vsupscale._cli.source.frames import index_version
from vsupscale._cli.source.inputs import input_files
from vsupscale._cli.system.output_file import hidden_folder
from vsupscale._cli.system.progress import Progress
from vsupscale._cli.system.report import Failure, say, silently, warn

type PieceMaker = Callable[[Job, Folder, list[range], Progress], None]


def convert_in_pieces(options: Options, make: PieceMaker = make_pieces) -> None:
    refuse_options(options.output, options.ffmpeg)
    with locked_folder(options.output) as folder:
        job = _planned(options, folder)
        clip = job.clip()
        folder.find_pieces(clip.num_frames)
        done = sum(len(piece.frames) for piece in folder.pieces)
        if done:
            say(f"going on from {done} of {clip.num_frames} frames, in {folder.path}")
        with Progress(clip.num_frames, done) as progress:
            make(job, folder, folder.missing(clip.num_frames), progress)
            speed = f", {progress.fps:.1f} fps" if done < clip.num_frames else ""
        with destination(job, folder.path) as to:
            complaints = join(job, [piece.file for piece in folder.pieces], to)
            for draft in to.scratch.glob("output*"):
                folder.note_result(draft)
        flush_names(folder.path.parent)  # the output must outlast a power cut before its pieces go
        folder.clear()
    for complaint in complaints:
        warn(f"FFmpeg: {complaint}")
    pieces = f"{len(folder.pieces)} piece{'s' * (len(folder.pieces) > 1)}"
    size = f"{clip.width}x{clip.height}"
    say(f"wrote {options.output}: {size}, {clip.num_frames} frames in {pieces}{speed}")


def _planned(options: Options, folder: Folder) -> Job:
    """The job, once it is sure that it can be done and that any pieces belong to it."""
    stored, digest = folder.record(), digest_of(input_files(options))
    options = stored.with_its_filters(options) if stored else options
    if stored and (mismatch := stored.mismatch(digest, options)):
        raise folder.refusal(f"holds pieces from {mismatch}")
    try:
        job = _fitting_job(options, folder, digest, stored)
        _rehearse(job, folder.path, options.output)
    except Exception:
        if not stored:
            folder.clear()
        raise
    if not stored:
        folder.write_record(record_of(job, digest))
    elif stored.release != version("vsupscale"):
        say(f"note: the finished pieces are from release {stored.release}, and are used")
    return job


def _fitting_job(options: Options, folder: Folder, digest: str, stored: Record | None) -> Job:
    """The first release took fewer frames, or other ones, from some recordings."""

    def planned(options: Options) -> Job:
        index = folder.index(f"{digest} {index_version()}")
        job = plan_job(options, index=index, found=stored.survey() if stored else None)
        refuse_job(job)
        record, before = record_of(job, digest), stored.video if stored else {}
        changed = [f"{k} {v}" for k, v in before.items() if record.video.get(k, v) != v]
        if changed and options.is_damaged:  # the careful reading has found other frames
            folder.remove_pieces()
            folder.write_record(record)
        elif changed:
            raise folder.refusal(f"holds pieces of another kind of video ({', '.join(changed)})")
        return job

    try:
        return planned(options)
    except Failure:
        if stored:
            with suppress(Failure):
                with silently():
                    job = planned(replace(options, literal=True))
                warn("the job goes on as it began; a new one would read this source better")
                return job
        raise


def _rehearse(job: Job, folder: Path, output: Path) -> None:
    """Takes one frame all the way, so that the join cannot fail only after hours of work."""
    with hidden_folder(folder) as scratch:
        order = Order.of(job, scratch, range(1))
        piece = scratch / encode_piece(order, order.enlarged(job.source.clip)).name
        result = scratch / f"trial{output.suffix}"
        join(job, [piece], Destination(file_argument(result), scratch), "-t", "1")
        if [*scratch.glob("trial*")] != [result]:
            raise Failure(f"{output} was not written: these options give no file, or several")
