"""Checks a cluster's workers and hands out work. Dask schedules it, and repeats what is lost."""

import logging
import math
import secrets
import warnings
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from vsupscale._cli.options import Options
from vsupscale._cli.plan.job import Job
from vsupscale._cli.runners.cluster import tasks
from vsupscale._cli.runners.folders.tally import Tally
from vsupscale._cli.runners.pieces import encoding
from vsupscale._cli.runners.pieces.folder import Folder, draft_in
from vsupscale._cli.source.inputs import input_size
from vsupscale._cli.system.interruption import if_interrupted
from vsupscale._cli.system.progress import Progress
from vsupscale._cli.system.report import Failure, say

try:
    import distributed
except ImportError as error:
    raise Failure('--cluster needs Dask: pip install "vsupscale[cluster]"') from error

_SECONDS_TO_CONNECT, _SECONDS_FOR_A_WORKER, _SECONDS_BETWEEN_LOOKS = 10, 60, 5
_FIRST_FRAMES, _GROWTH = 24, 4  # of pieces, until the workers' speed is known
_FILES_CHECKED = 20
_ENDED_WORKERS = "has ended several workers; see their logs, and start them with --memory-limit 0"


@contextmanager
def connected(address: str) -> Iterator["Cluster"]:
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):  # of versions, which we check ourselves
            client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise Failure(f"--cluster: no Dask scheduler answers at {address}: {error}") from error
    with client:
        cluster = Cluster(client)
        try:
            cluster.check_releases()
            yield cluster
        except (CancelledError, distributed.comm.CommClosedError) as error:
            raise Failure("the scheduler is gone; the same command will go on from here") from error


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._releases = tasks.releases()

    def check_releases(self) -> None:
        """With no code of ours, which the others may lack."""
        if not self._client.nthreads():
            say("waiting for the cluster's first worker")
            try:
                self._client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
            except TimeoutError:
                raise Failure("the cluster has no worker; start one with: dask worker") from None
        found = self._client.run(version, "vsupscale", on_error="return")
        for worker, release in found.items():
            if release != tasks.RELEASE:
                has = f"vsupscale {release}" if isinstance(release, str) else "no vsupscale"
                raise Failure(f"the worker {worker} has {has}, and needs {tasks.RELEASE}")
        try:
            self._client.run_on_scheduler(version, "vsupscale")
        except ImportError:
            raise Failure("the scheduler needs vsupscale too, to read the tasks") from None

    def make_pieces(self, job: Job, folder: Folder, gaps: list[range], progress: Progress) -> None:
        """Keeps each worker's thread busy with one piece, of a length that suits their speed."""
        self._check_files(job.source.frames.files, folder.path)
        running: set[Any] = set()
        sizes = _Sizes()
        while gaps or running:
            threads = sum(self._client.nthreads().values()) or 1
            while gaps and len(running) < threads:
                size = sizes.next(sum(map(len, gaps)), threads)
                order = encoding.Order.of(job, folder.path, gaps[0][:size])
                gaps = [gap for gap in (gaps[0][size:], *gaps[1:]) if gap]
                running.add(self._submit(tasks.make_piece, order))
            for future in self._finished(running):
                try:
                    draft, seconds = future.result()
                except distributed.KilledWorker:
                    raise Failure(f"one piece {_ENDED_WORKERS}") from None
                encoding.keep_piece(folder, draft)
                sizes.note(len(draft.frames), seconds, threads)
                progress.advance(len(draft.frames))

    def convert_files(self, files: Sequence[Options], tally: Tally) -> None:
        if not files:
            return
        files[0].output.parent.mkdir(parents=True, exist_ok=True)
        self._check_files([each.input for each in files], files[0].output.parent)
        sources = {}
        for each in files:  # the largest first, so that none is left to run alone at the end
            options = replace(each, input=each.input.absolute(), output=each.output.absolute())
            sources[self._submit(tasks.convert, options, priority=input_size(each))] = each
        running = set(sources)
        while running:
            for future in self._finished(running):
                try:
                    messages, error = future.result()
                except distributed.KilledWorker:
                    messages, error = [], f"it {_ENDED_WORKERS}"
                except Failure as failure:
                    messages, error = [], str(failure)
                for message in messages:
                    tally.say(sources[future], message)
                tally.finish(sources[future], error)

    def _submit(self, task: Any, argument: object, priority: int = 0) -> Any:
        return self._client.submit(task, self._releases, argument, pure=False, priority=priority)

    def _finished(self, running: set[Any]) -> list[Any]:
        """Takes them out of `running`. It returns after a while, so that new workers get work."""
        with suppress(TimeoutError):
            distributed.wait([*running], _SECONDS_BETWEEN_LOOKS, "FIRST_COMPLETED")
        done = [future for future in running if future.done()]
        running.difference_update(done)
        if not done and not self._client.nthreads():
            say("the cluster has no worker left; waiting for one")
        return done

    def _check_files(self, sources: Sequence[Path], folder: Path) -> None:
        """A file made just now shows that the folder is shared, not another of the same name."""
        token = draft_in(folder.absolute())
        token.write_text(secrets.token_hex())
        try:
            some: Iterable[Path] = sources[:: math.ceil(len(sources) / _FILES_CHECKED)]
            files = {file.absolute(): tasks.glimpse(file) for file in (*some, token)}
            with if_interrupted(token.unlink):
                found = self._client.run(
                    tasks.obstacle, self._releases, files, token.parent, on_error="return"
                )
        finally:
            token.unlink()
        for worker, obstacle in found.items():
            if obstacle and not isinstance(obstacle, OSError):  # one that is lost takes no part
                raise Failure(f"the worker {worker} cannot do the job: {obstacle}")


class _Sizes:
    """How many frames make a piece."""

    def __init__(self) -> None:
        self._rates: list[float] = []
        self._largest = 0

    def note(self, frames: int, seconds: float, threads: int) -> None:
        self._rates = [*self._rates, frames / seconds][-threads:]
        self._largest = max(self._largest, frames)

    def next(self, frames_left: int, threads: int) -> int:
        """The slowest worker sets the limit. Pieces shrink at the end, so that all end together."""
        if not self._rates:
            return min(_FIRST_FRAMES, math.ceil(frames_left / threads))
        rate = min(self._rates)
        share = max(frames_left / threads, rate * encoding.FIRST_SECONDS)
        return math.ceil(min(rate * encoding.LONGEST_SECONDS, self._largest * _GROWTH, share))
