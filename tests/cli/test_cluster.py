"""--cluster, on a real scheduler and two worker processes. All listen on the loopback only."""

import json
import os
import re
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace

import distributed
import psutil
import pytest

from tests.cli.long_jobs import EXACT, UNEVEN, contents, make_film, pieces, start, wait_until
from tests.cli.media import read
from vsupscale._cli.options import Options
from vsupscale._cli.runners.cluster import client, tasks

LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
# Else each process wakes a hundred times a second, to watch itself.
QUIET = {
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
    "DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL": "1s",
}
MANUAL = Path(__file__).parents[2] / "docs" / "long-jobs.md"


def end(process):
    with suppress(psutil.NoSuchProcess):
        process.kill()
    process.wait()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    file = folder / "scheduler.json"
    with ExitStack() as stack:

        def dask(*words):
            command = [sys.executable, "-m", "dask", *words, *LOCAL, "--scheduler-file", str(file)]
            settings = os.environ | QUIET | {"DASK_TEMPORARY_DIRECTORY": str(folder)}
            process = psutil.Popen(command, cwd=folder, env=settings, stderr=subprocess.DEVNULL)
            stack.callback(end, process)
            return process

        scheduler = dask("scheduler", "--port", "0")
        flags = re.search(r"dask worker tcp:\S+ ([^#]*)", MANUAL.read_text("utf-8"))[1].split()
        workers = [dask("worker", *flags, "--no-nanny") for _ in range(2)]
        wait_until(lambda: file.exists() and file.read_text().endswith("}"), scheduler)
        address = json.loads(file.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as watcher:
            watcher.wait_for_workers(2, timeout=300)
        yield SimpleNamespace(address=address, workers=workers)


def test_a_film_in_pieces_equals_a_straight_run(vsupscale, cluster):
    make_film("telecine")
    options = f"--deinterlace ivtc {EXACT}"
    printed = vsupscale(f"convert in.mkv out.mkv --cluster {cluster.address} {options}").err
    assert " pieces, " in printed
    vsupscale(f"convert in.mkv straight.mkv {options}")
    assert contents("out.mkv") == contents("straight.mkv")


def test_workers_that_are_started_as_the_manual_says_have_no_limit_on_memory(cluster):
    with distributed.Client(cluster.address, set_as_default=False) as watcher:
        limits = watcher.run(lambda dask_worker: dask_worker.memory_manager.memory_limit)
    assert [*limits.values()] == [None, None]


def test_a_script_is_run_by_each_worker(vsupscale, cluster):
    make_film()
    Path("in.vpy").write_text(
        "from vapoursynth import core\n"
        "core.bs.VideoSource('in.mkv', cachemode=0).std.Invert().set_output()"
    )
    options = f"--tracks in.mkv --start 0.5 {EXACT}"
    printed = vsupscale(f"convert in.vpy out.mkv --cluster {cluster.address} {options}").err
    assert " pieces, " in printed
    vsupscale(f"convert in.vpy straight.mkv {options}")
    assert contents("out.mkv") == contents("straight.mkv")


def test_a_folders_files_are_shared_out(vsupscale, cluster):
    Path("in").mkdir()
    for name in ("a", "b"):
        make_film(seconds=0.2, name=f"in/{name}.mkv")
    Path("in/c.mkv").write_text("not a video")
    printed = vsupscale(f"convert in out --cluster {cluster.address} --preset fast", 1).err
    assert "2 converted, 0 done before, 0 not media, 1 failed" in printed
    assert "a.mkv: wrote" in printed
    assert sorted(path.name for path in Path("out").iterdir()) == ["a.mkv", "b.mkv"]
    assert read("out/b.mkv").size == (96, 64)


def test_a_worker_of_another_release_is_named(vsupscale, cluster, monkeypatch):
    make_film()
    line = f"convert in.mkv out.mkv --cluster {cluster.address}"
    monkeypatch.setattr(tasks, "index_version", lambda: "bestsource 1")
    assert "with bestsource 1" in vsupscale(line, 1).err
    monkeypatch.setattr(tasks, "RELEASE", "99")
    assert f"has vsupscale {version('vsupscale')}, and needs 99" in vsupscale(line, 1).err
    assert not pieces()


@pytest.mark.skipif(sys.platform != "linux", reason="needs a file that each process sees its way")
def test_a_worker_that_sees_other_files_is_named(vsupscale, cluster):
    make_film()
    printed = vsupscale(f"convert /proc/self/cwd/in.mkv out.mkv --cluster {cluster.address}", 1).err
    assert "the worker tcp://127.0.0.1" in printed
    assert "cannot see /proc/self/cwd/in.mkv" in printed
    assert not pieces()


def test_an_address_with_no_scheduler(vsupscale, monkeypatch):
    monkeypatch.setattr(client, "_SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = "tcp://{}:{}".format(*reserved.getsockname())
        printed = vsupscale(f"convert in.mkv out.mkv --cluster {address}", 1).err
    assert f"no Dask scheduler answers at {address}" in printed


def test_without_dask_it_names_the_extra(vsupscale, monkeypatch):
    monkeypatch.delitem(sys.modules, client.__name__)
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "vsupscale[cluster]" in vsupscale("convert in.mkv out.mkv --cluster none", 1).err


def test_an_interrupted_command_stops_its_workers(cluster):
    Path("in").mkdir()
    make_film(seconds=60, name="in/a.mkv")
    process = start(f"convert in out --cluster {cluster.address} --preset best --radius 3")
    wait_until(Path("out/a.mkv.pieces/job.json").exists, process)
    process.terminate()
    process.communicate()
    with distributed.Client(cluster.address, set_as_default=False) as watcher:
        while any(watcher.run(lambda dask_worker: dask_worker.state.executing_count).values()):
            time.sleep(0.05)
    assert not Path("out/a.mkv").exists()
    assert not any(worker.children() for worker in cluster.workers)


def test_an_output_that_another_command_made_is_not_taken_as_done(cluster):
    make_film(seconds=0.2)
    Path("out.mkv").write_text("another command's")
    options = Options(Path("in.mkv").absolute(), Path("out.mkv").absolute(), resume=True)
    with distributed.Client(cluster.address, set_as_default=False) as watcher:
        assert "exists" in watcher.submit(tasks.convert, tasks.releases(), options).result()[1]


def test_a_lost_workers_piece_is_made_again(vsupscale, cluster):
    """This comes last, since it leaves one worker."""
    make_film(UNEVEN, seconds=4)
    victim = cluster.workers[0]

    def is_caught_encoding():
        if not pieces():
            return False
        victim.suspend()
        if victim.children():
            return True
        victim.resume()

    process = start(f"convert in.mkv out.mkv --cluster {cluster.address} {EXACT}")
    wait_until(is_caught_encoding, process)
    victim.kill()
    printed = process.communicate()[1]
    assert process.returncode == 0, printed
    vsupscale(f"convert in.mkv straight.mkv {EXACT}")
    assert contents("out.mkv") == contents("straight.mkv")
    assert not Path("out.mkv.pieces").exists()
