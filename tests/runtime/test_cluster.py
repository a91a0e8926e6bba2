"""Against a real `dask scheduler` and two `dask worker` processes, all on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import nullcontext
from operator import attrgetter

import numpy as np
import pytest

from benchmarks.speed.loopback import loopback_cluster
from srgtool.errors import InputError
from srgtool.evaluation.prediction.predicted_table import Predictions
from srgtool.runtime import cluster
from srgtool.runtime.workers import Workers
from srgtool.search.beam import sequential_cover
from srgtool.search.lattice import group_search as candidates
from srgtool.search.lattice import levelwise
from srgtool.table import dataset
from srgtool.table.passes.batches import open_batches
from srgtool.table.read_options import ReadOptions
from tests.large_tables import claims, lower_the_limits, write_parts

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    random = np.random.default_rng(0)
    cells = random.integers(0, 4, (400, 6))
    labels = ((cells[:, 0] > 1) & (cells[:, 1] != 2)) + (cells[:, 3] == 0) * 1
    path = tmp_path_factory.mktemp("table") / "table.csv"
    header = ",".join(f"x{n}:{'nominal' if n % 2 else 'ratio'}" for n in range(6))
    np.savetxt(path, np.c_[cells, labels], "%d", ",", header=f"{header},class:nominal", comments="")
    return path


@pytest.fixture(scope="module")
def dask(tmp_path_factory, root):
    with loopback_cluster(tmp_path_factory.mktemp("dask"), 2, {"PYTHONPATH": str(root)}) as started:
        yield started


@pytest.fixture(scope="module")
def watcher(dask):
    with distributed.Client(dask.address, set_as_default=False) as client:
        yield client


def tasks_run(watcher):
    return sum(watcher.run(lambda dask_worker: dask_worker.state.executed_count).values())


def echo(shared, item):
    return shared, item, os.getpid()


def refuse(shared, item):
    raise InputError(f"Item {item} is bad.", "Mend it.")


def test_results_come_in_order_and_data_stays_data(dask):
    # Dask would call a tuple that starts with a function.
    items = [(len, "text"), *range(40)]
    results = list(Workers(scheduler=dask.address).map(echo, [(abs, -1)], items))
    assert [result[:2] for result in results] == [([(abs, -1)], item) for item in items]
    assert {result[2] for result in results} <= {process.pid for process in dask.processes[1:]}


def test_an_error_in_a_task_arrives_as_it_was_raised(dask):
    with pytest.raises(InputError, match=r"Item 1 is bad\.\nMend it\."):
        list(Workers(scheduler=dask.address).map(refuse, None, [1, 2]))


@pytest.mark.parametrize(
    "arguments",
    [
        ("fit",),
        ("mine", "--algorithm", "srg3", "--min-precision", "0.8"),
        ("mine", "--algorithm", "srg1", "--groups", "all", "--max-clauses", "3"),
        ("cv", "--folds", "3", "--format", "json"),
    ],
    ids=["beam", "groups", "branches", "folds"],
)
def test_the_output_is_the_local_one(srg, dask, watcher, table, arguments, monkeypatch):
    # Split a small search as finely as a large one.
    monkeypatch.setattr(sequential_cover, "_BATCH_COUNTS", 1)
    monkeypatch.setattr(sequential_cover, "_LEAST_BATCH", 4)
    if "all" in arguments:
        monkeypatch.setattr(candidates, "BRANCHED_FROM", 1)
        monkeypatch.setattr(levelwise, "_BRANCH_WORK", 1 << 15)
    before = tasks_run(watcher)
    remote = srg(*arguments, table, "--scheduler", dask.address)
    assert tasks_run(watcher) > before
    assert remote.out == srg(*arguments, table, "--jobs", "1").out


@pytest.fixture
def parts(tmp_path, monkeypatch):
    lower_the_limits(monkeypatch)
    write_parts(claims(), tmp_path / "claims", 6)
    return "claims"  # the workers have another working folder


def deaths(dask):
    return [process.poll() for process in dask.processes].count(-signal.SIGKILL)


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_workers_read_the_parts(srg, dask, parts, tmp_path, monkeypatch):
    srg("fit", parts, "--model", "points", "-o", "card.json")
    commands = [
        ("fit", parts, "--min-precision", 0.8),
        ("fit", parts, "--model", "points"),
        ("cv", parts, "--folds", 2),
        ("eval", "card.json", parts, "--by", "region"),
        ("check", "card.json", parts),
    ]
    local = [srg(*command) for command in commands]
    read, opened = dataset.file_batches, set()

    def watched(path, *rest):
        opened.add(os.path.basename(path))
        return read(path, *rest)

    monkeypatch.setattr(dataset, "file_batches", watched)
    assert [srg(*command, "--scheduler", dask.address) for command in commands] == local
    # The command itself reads only the first rows.
    assert opened == {"part-0.parquet"}


def test_rows_do_not_travel(srg, dask, parts):
    outcome = srg("predict", "model.json", parts, "--scheduler", dask.address, status=2)
    assert "-o FOLDER/" in outcome.err


def test_a_part_that_workers_cannot_see_is_named(dask, parts, tmp_path, monkeypatch):
    # Here all share one disk, so the client must overlook that the part is gone.
    monkeypatch.setattr("srgtool.table.passes.batches.unchanged", nullcontext)
    batches = open_batches(tmp_path / parts, ReadOptions(), Workers(scheduler=dask.address))
    (tmp_path / parts / "part-3.parquet").unlink()
    with pytest.raises(InputError, match=r"A worker cannot see .*part-3\.parquet"):
        batches.total(attrgetter("rows"))


def kill_in_third_part(tally):
    """Runs on each worker. The one that writes the third part is killed before that is whole."""
    written = Predictions.written

    def counting(*arguments):
        with open(tally, "ab", buffering=0) as stream:
            stream.write(b".")
            if stream.tell() == 3:
                os.kill(os.getpid(), signal.SIGKILL)
        return written(*arguments)

    Predictions.written = counting


def test_a_worker_killed_while_it_writes_changes_nothing(srg, dask, watcher, parts, tmp_path):
    srg("fit", parts, "-o", "model.json")
    srg("predict", "model.json", parts, "-o", "local/")
    watcher.run(kill_in_third_part, tmp_path / "tally")
    srg("predict", "model.json", parts, "-o", "remote/", "--scheduler", dask.address)
    assert deaths(dask) == 1
    dask.start_workers(1)
    assert len(files_in(tmp_path / "remote")) == 8
    assert files_in(tmp_path / "remote") == files_in(tmp_path / "local")


def kill_during_third_task(tally):
    """Runs on each worker. The one that starts the cluster's third task is killed in it."""
    unpacked = cluster._unpacked

    def counting(job):
        with open(tally, "ab", buffering=0) as stream:
            stream.write(b".")
            if stream.tell() == 3:
                os.kill(os.getpid(), signal.SIGKILL)
        return unpacked(job)

    cluster._unpacked = counting


def test_a_worker_killed_in_the_middle_changes_nothing(srg, dask, watcher, table, tmp_path):
    before = deaths(dask)
    watcher.run(kill_during_third_task, tmp_path / "tally")
    arguments = ["cv", str(table), "--folds", "6", "--format", "json"]
    command = [sys.executable, "-m", "srgtool", *arguments, "--scheduler", dask.address]
    remote = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert deaths(dask) == before + 1
    assert remote.returncode == 0, remote.stderr
    assert len(json.loads(remote.stdout)["folds"]) == 6
    local = srg(*arguments)
    assert (remote.stdout, remote.stderr) == (local.out, local.err)


def test_another_version_on_the_cluster_is_refused(srg, dask, table, monkeypatch):
    monkeypatch.setattr(cluster, "_clients", {})
    monkeypatch.setattr(cluster, "__version__", "0.0.1")
    assert (
        "Install srgtool 0.0.1 on" in srg("fit", table, "--scheduler", dask.address, status=1).err
    )


def end_process(shared, item):
    os._exit(1)


def test_a_cluster_that_falls_apart_gets_short_errors(tmp_path, root, monkeypatch):
    monkeypatch.setattr(cluster, "WORKERLESS_SECONDS", 0)
    with loopback_cluster(tmp_path, 1, {"PYTHONPATH": str(root)}) as dask:
        workers = Workers(scheduler=dask.address)
        with pytest.raises(InputError, match="lost all its workers"):
            list(workers.map(end_process, None, [1, 2]))

        client = cluster.connect(dask.address)
        with monkeypatch.context() as patch, pytest.raises(InputError, match="has no workers"):
            patch.setattr(cluster, "CONNECT_SECONDS", 0.2)
            cluster._check(client, dask.address)

        dask.processes[0].kill()
        with pytest.raises(InputError, match=r"Lost the connection|No Dask scheduler"):
            list(workers.map(echo, None, [1, 2]))


@pytest.mark.parametrize("listening", [False, True], ids=["refusing", "silent"])
def test_an_unreachable_scheduler_is_named_before_any_work(srg, monkeypatch, listening):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if listening:
            held.listen()
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        outcome = srg("select", "--scheduler", address, status=1)
    assert f"No Dask scheduler answers at {address}." in outcome.err
    assert len(outcome.err.splitlines()) == 2


@pytest.mark.parametrize("address", ["", "127.0.0.1", "127.0.0.1:port", "http://127.0.0.1:0"])
def test_what_is_no_address_is_refused(srg, address):
    assert "is not the address" in srg("select", "--scheduler", address, status=2).err


def test_without_the_extra_the_error_names_it(srg, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "srgtool[cluster]" in srg("select", "--scheduler", "127.0.0.1:0", status=2).err
