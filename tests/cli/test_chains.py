import json
import subprocess
import sys
from math import comb
from xml.etree import ElementTree

import pytest

# `won` is yes just where the first two attributes are both `on`.
SWITCHES = "left,<b>$x$</b>,spare,won\n" + "".join(
    f"{a},{b},{c},{'yes' if a == b == 'on' else 'no'}\n"
    for a in ("on", "off")
    for b in ("on", "off")
    for c in ("on", "off")
)
LABELLED = ("chains", "--data", "-", "--target", "won", "--class", "yes")


def test_chains_as_text_and_json(srg):
    assert srg("chains", 3).out == "010 110\n100 101\n000 001 011 111\n"
    assert srg("chains", 2, "--order", "longest").out == "00 01 11\n10\n"
    assert json.loads(srg("chains", 1, "--format", "json").out) == {"chains": [["0", "1"]]}
    assert len(json.loads(srg("chains", 13, "--format", "json").out)["chains"]) == comb(13, 6)


def test_a_huge_cube_streams_and_a_closed_pipe_ends_it():
    command = [sys.executable, "-X", "importtime", "-m", "srgtool", "chains", "60"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        first = process.stdout.readline()
        process.stdout.close()
        imports = process.stderr.read().decode()
    assert first == b"10" * 30 + b"\n"
    assert process.returncode == 0
    assert "numpy" not in imports and "Traceback" not in imports


def test_labels_are_marked_tested_or_inferred(srg):
    lines = srg(*LABELLED, stdin=SWITCHES).out.splitlines()
    assert lines[3:7] == [
        "left, <b>$x$</b>, spare: 5 tested, 3 inferred",
        "   010=0   110=1",
        "   100=0   101=0",
        "  (000=0) (001=0)  011=0  (111=1)",
    ]
    assert lines[8].startswith("5 tests for 8 subsets")


def test_each_walk_reports_its_own_tests(srg):
    arguments = (*LABELLED, "--format", "json", "--start", "top", "--order", "longest")
    report = json.loads(srg(*arguments, stdin=SWITCHES).out)
    [group] = report["groups"]
    cells = [cell for chain in group["chains"] for cell in chain]
    tested = sorted((cell["step"], cell["subset"]) for cell in cells if cell["tested"])
    assert [subset for _, subset in tested] == ["111", "011", "110", "101"]
    assert {cell["subset"] for cell in cells if cell["label"]} == {"110", "111"}
    assert {"start": "top", "order": "longest", "tests": 4} in group["walks"]
    assert report["tests"] == group["tests"] == 4


def test_the_picture_shows_labels_and_names_as_text(srg, tmp_path):
    srg(*LABELLED, "-o", "lattice.svg", stdin=SWITCHES)
    texts = {node.text for node in ElementTree.parse(tmp_path / "lattice.svg").iter()}
    assert {"110=1", "101=0", "111=1", "010  <b>$x$</b>", "5 tested, 3 inferred"} <= texts
    srg("chains", 4, "-o", "cube.png")
    assert (tmp_path / "cube.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["chains"], 2, "either N or --data"),
        (["chains", 0], 2, "not in the range"),
        (["chains", 3, "--class", "yes"], 2, "--class is for labelling"),
        (["chains", 9, "-o", "cube.svg"], 2, "at most"),
        (["chains", 3, "-o", "cube.html"], 2, ".svg, .png or .pdf"),
        ([*LABELLED, "--groups", "lift"], 1, 'Did you mean "left"'),
        ([*LABELLED, "--min-precision", "95"], 2, "out of range"),
    ],
)
def test_errors(srg, tmp_path, arguments, status, message):
    assert message in srg(*arguments, stdin=SWITCHES, status=status).err
    assert not list(tmp_path.iterdir())
