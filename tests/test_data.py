import csv
import os
import shutil
import socket
import subprocess
import sys
import threading
from collections import Counter
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest
import yaml

# Made-up rows in the shape of tae.data, with its class counts.
ASSISTANTS = "".join(
    f"1,{row % 25},3,2,{row},{rating}\r\n"
    for rating, count in ((1, 49), (2, 50), (3, 52))
    for row in range(count)
)


@pytest.fixture
def prepare(root, tmp_path):
    def call(source, *names):
        return subprocess.run(
            [sys.executable, root / "data/prepare.py", *names, "--into", tmp_path],
            env=os.environ | {"DATA_SOURCE": str(source), "no_proxy": "127.0.0.1"},
            capture_output=True,
            text=True,
        )

    return call


@pytest.fixture
def mirror(tmp_path):
    """The address of a server on this machine that holds tae/tae.data, as UCI does."""
    folder = tmp_path / "mirror"
    (folder / "tae").mkdir(parents=True)
    (folder / "tae/tae.data").write_bytes(ASSISTANTS.encode())
    handler = partial(SimpleHTTPRequestHandler, directory=folder)
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def rows_of(path):
    return list(csv.reader(path.read_text().splitlines()))


def test_a_download_becomes_a_csv_with_the_schemes_names(prepare, mirror, root, tmp_path):
    assert prepare(mirror, "teaching-assistants").returncode == 0
    scheme = yaml.safe_load((root / "schemes/teaching-assistants.yaml").read_text())
    header, *rows = rows_of(tmp_path / "teaching-assistants.csv")
    assert header == list(scheme["attributes"])
    assert rows == [line.split(",") for line in ASSISTANTS.split()]


def test_a_file_that_the_server_lacks_is_named(prepare, mirror):
    outcome = prepare(mirror, "mushroom")
    assert outcome.returncode == 1
    assert "agaricus-lepiota.data answered 404" in outcome.stderr


def test_being_offline_is_said_plainly(prepare, tmp_path):
    # A port that is ours but does not listen refuses the connection.
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        outcome = prepare(f"http://127.0.0.1:{silent.getsockname()[1]}", "mushroom")
    assert outcome.returncode == 1
    assert "offline" in outcome.stderr and "Traceback" not in outcome.stderr
    assert not (tmp_path / "mushroom.csv").exists()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ASSISTANTS.split("\n", 1)[1], "has 150 rows, not 151"),
        (ASSISTANTS.replace(",1\r", ",2\r", 1), "has 48 cases of class 1, not 49"),
        (ASSISTANTS.replace("1,", "", 1), "does not have 6 cells in every row"),
    ],
    ids=["rows", "classes", "cells"],
)
def test_a_damaged_file_is_refused(prepare, tmp_path, text, cause):
    (tmp_path / "tae.data").write_bytes(text.encode())
    outcome = prepare(tmp_path, "teaching-assistants")
    assert outcome.returncode == 1 and cause in outcome.stderr
    assert not (tmp_path / "teaching-assistants.csv").exists()


def test_a_folder_without_the_file_is_named(prepare, tmp_path):
    assert f"no adult.data in {tmp_path}" in prepare(tmp_path, "census-train").stderr


def test_the_census_test_file_loses_its_comment_and_full_stops(prepare, shared, tmp_path):
    raw = tmp_path / "raw"
    raw.mkdir()
    comment = b"|1x3 Cross validator\n"  # as in UCI's own copy
    (raw / "adult.test").write_bytes(comment + (shared / "data/adult.test").read_bytes())
    assert prepare(raw, "census-test").returncode == 0
    classes = Counter(row[-1] for row in rows_of(tmp_path / "census-test.csv")[1:])
    assert classes == {"<=50K": 12435, ">50K": 3846}


def test_make_data_prepares_every_table_once(root, shared, tmp_path):
    shutil.copytree(root / "schemes", tmp_path / "schemes")
    (tmp_path / "data").mkdir()
    for name in ("data.mk", "prepare.py"):
        shutil.copy(root / "data" / name, tmp_path / "data")
    make = ["make", "-f", "data/data.mk", f"PYTHON={sys.executable}", f"DATA_SOURCE={shared}/data"]
    subprocess.run([*make, "data"], cwd=tmp_path, check=True, capture_output=True)
    counts = {path.stem: len(rows_of(path)) - 1 for path in (tmp_path / "data").glob("*.csv")}
    assert counts == {
        "mushroom": 8124,
        "census": 48842,
        "census-train": 32561,
        "census-test": 16281,
        "teaching-assistants": 151,
    }
    assert subprocess.run([*make, "--question", "data/census.csv"], cwd=tmp_path).returncode == 0
