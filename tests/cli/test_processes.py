"""The commands as real processes: signals, full disks, closed pipes, time limits and imports."""

import csv
import json
import os
import re
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from tests.learning_tables import mixed_rows

SRG = [sys.executable, "-m", "srgtool"]


@pytest.fixture
def table(srg):
    rows = mixed_rows(5, 400, noise=0.3)
    with open("cases.csv", "w", newline="") as stream:
        csv.writer(stream).writerows([rows[0], *(row.values() for row in rows)])
    Path("out.json").write_text("as it was")
    return "cases.csv"


def bytes_written(process):
    return int(re.search(r"wchar: (\d+)", Path(f"/proc/{process.pid}/io").read_text())[1])


@pytest.mark.skipif(not Path("/proc/self/io").exists(), reason="it watches the process in /proc")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_in_the_middle_of_the_output_leaves_the_old_file(table, number):
    with subprocess.Popen(
        [*SRG, "chains", "40", "-o", "out.json"],
        stderr=subprocess.PIPE,
        # A shell starts its background jobs deaf to Ctrl-C, and their children inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and bytes_written(process) < 4 << 20:
            time.sleep(0.01)
        process.send_signal(number)
        assert (process.stderr.read(), process.wait()) == (b"", -number)
    assert sorted(os.listdir()) == [table, "out.json"]
    assert Path("out.json").read_text() == "as it was"


@pytest.mark.parametrize("command", ["scheme", "encode", "mine", "fit"])
def test_a_full_disk_leaves_the_old_file(table, command):
    done = subprocess.run(
        [*SRG, command, table, "--quiet", "-o", "out.json"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
        env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (1, "srg: Cannot write out.json: File too large.\n")
    assert sorted(os.listdir()) == [table, "out.json"]
    assert Path("out.json").read_text() == "as it was"


def test_folds_in_processes_give_the_same_report_and_the_same_errors(srg, table):
    for options, status in (("--format json", 0), ("--algorithm srg0 --min-coverage 1", 1)):
        arguments = ["cv", table, "-q", *options.split(), "--jobs"]
        forked = subprocess.run([*SRG, *arguments, "3"], capture_output=True, text=True)
        plain = srg(*arguments, 1, status=status)
        assert (forked.returncode, forked.stdout, forked.stderr) == (status, plain.out, plain.err)


@pytest.mark.skipif(sys.platform != "linux", reason="folds are forked only on Linux")
@pytest.mark.parametrize("victim", ["parent", "child"])
def test_no_process_of_a_killed_run_lives_on(table, victim):
    arguments = [*SRG, "cv", table, "-q", "--folds", "30", "--jobs", "2"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        parent = psutil.Process(process.pid)
        while len(children := parent.children()) < 2 and process.poll() is None:
            time.sleep(0.01)
        os.kill(process.pid if victim == "parent" else children[0].pid, signal.SIGKILL)
        # The pipes close only once every process that holds them has ended.
        out, err = process.communicate()
    assert out == b"" and (b"was killed" in err) == (victim == "child")


def test_two_runs_to_one_file_leave_one_whole_result(srg, table):
    commands = [["fit", table, "--quiet", "--budget", budget] for budget in "19"]
    processes = [subprocess.Popen([*SRG, *command, "-o", "out.json"]) for command in commands]
    assert [process.wait() for process in processes] == [0, 0]
    assert Path("out.json").read_text() in [srg(*command).out for command in commands]
    assert sorted(os.listdir()) == [table, "out.json"]


@pytest.mark.parametrize("command", ["chains 40", "encode cases.csv -q", "mine cases.csv -q"])
def test_a_closed_pipe_ends_quietly(table, command):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*SRG, *command.split()], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_closed_stderr_only_silences_the_notes(srg, table):
    reading, writing = os.pipe()
    os.close(reading)
    for closed in ({"stderr": writing}, {"preexec_fn": lambda: os.close(2)}):
        Path("out.json").write_text("as it was")
        done = subprocess.run(
            [*SRG, "fit", table, "-o", "out.json"], stdout=subprocess.PIPE, **closed
        )
        assert (done.returncode, done.stdout) == (0, b"")
        assert Path("out.json").read_text() == srg("fit", table, "-q").out
    os.close(writing)


@pytest.mark.parametrize("command", ["fit cases.csv -q", "cv cases.csv -q --folds 2"])
def test_a_closed_stdout_is_an_error_only_for_a_result_that_goes_there(srg, table, command):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        assert "stdout: it is closed" in srg(*command.split(), status=1).err
        assert srg(*command.split(), "-o", "out.txt").err == ""


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--class c1 --min-precision 60%",
        "--algorithm srg1 --groups all --min-precision 0.6",
        "--strategy optimal",
    ],
)
def test_a_time_limit_gives_rules_and_says_that_it_cut_the_search_short(srg, table, options):
    outcome = srg("fit", table, *options.split(), "--time-limit", "1e-9", "--quiet")
    rules = json.loads(outcome.out)
    assert rules["rules"] and rules["provenance"]["cut_short"] and "time limit" in outcome.err


def test_a_time_limit_that_is_not_reached_changes_nothing(srg, table):
    assert srg("fit", table, "--time-limit", 3600).out == srg("fit", table).out


@pytest.mark.parametrize(
    ("command", "also_spared"),
    [
        ("--help", {"numpy", "pyarrow", "rich"}),
        ("chains 4", {"pyarrow", "rich"}),
        ("show out.json", {"pyarrow", "rich"}),
        ("fit cases.csv", {"rich"}),
        ("predict out.json cases.csv", {"rich"}),
    ],
)
def test_small_work_imports_nothing_heavy(srg, table, command, also_spared):
    srg("fit", table, "-o", "out.json")
    arguments = [sys.executable, "-X", "importtime", *SRG[1:], *command.split()]
    log = subprocess.run(arguments, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "click" in imported
    assert not imported & {"numba", "pandas", "matplotlib", "highspy", "sklearn", *also_spared}
