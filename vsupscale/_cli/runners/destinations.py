"""Where FFmpeg writes: to a file, to numbered pictures or to standard output."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import NamedTuple

from vsupscale._cli.ffmpeg.program import file_argument
from vsupscale._cli.images.numbering import Numbering
from vsupscale._cli.plan.job import Job
from vsupscale._cli.runners.check import check_tracks
from vsupscale._cli.system.interruption import if_interrupted
from vsupscale._cli.system.output_file import (
    STANDARD_OUTPUT,
    check_output,
    hidden_folder,
    real_path,
    whole_file,
)
from vsupscale._cli.system.report import Failure, warn


class Destination(NamedTuple):
    argument: str  # for FFmpeg
    scratch: Path  # a folder for FFmpeg's other inputs


def destination(job: Job, drafts: Path | None = None) -> AbstractContextManager[Destination]:
    """What is written appears only if the block succeeds. Till then it is in `drafts`."""
    output, overwrite = job.options.output, job.options.overwrite
    if output == STANDARD_OUTPUT:
        return _standard_output()
    if job.numbering:
        return _numbered(job, job.numbering, overwrite)
    return _file(job, output, overwrite, drafts)


@contextmanager
def _file(job: Job, output: Path, overwrite: bool, drafts: Path | None) -> Iterator[Destination]:
    with whole_file(output, overwrite, drafts) as draft:
        yield Destination(file_argument(draft), draft.parent)
        if draft.exists():
            check_tracks(job, draft)


@contextmanager
def _standard_output() -> Iterator[Destination]:
    if sys.stdout.isatty():
        raise Failure("standard output is a terminal; send it to a pipe or a file")
    with tempfile.TemporaryDirectory() as name, if_interrupted(lambda: shutil.rmtree(name)):
        yield Destination("pipe:1", Path(name))


@contextmanager
def _numbered(job: Job, names: Numbering, overwrite: bool) -> Iterator[Destination]:
    check_output(names.file(0), job.source.path, overwrite=True)
    existing, sources = names.existing(), {real_path(file) for file in job.source.frames.files}
    for file in map(names.file, existing):
        check_output(file, file if real_path(file) in sources else job.source.path, overwrite)
    with hidden_folder(names.folder) as folder:
        drafts = Numbering(folder, "", 0, names.file(0).suffix)
        yield Destination(f"file:{drafts.for_ffmpeg()}", folder)
        written, numbers = drafts.existing(), list(job.source.frames.numbers)
        if job.excerpt:
            numbers = numbers[job.excerpt.frames.start : job.excerpt.frames.stop]
        if not written:
            raise Failure("these options give no picture")
        if len(numbers) != len(written) or job.user.has("start_number"):
            numbers = written
        for draft, number in zip(written, numbers, strict=True):
            drafts.file(draft).replace(names.file(number))
    if stale := sorted(set(existing) - set(numbers)):
        warn(f"{len(stale)} older pictures are still there, from {names.file(stale[0])} on")
