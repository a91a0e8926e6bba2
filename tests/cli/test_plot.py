import json
import os
import subprocess
import sys
from collections import Counter

import pytest

from srgtool.plot.web import page
from tests.plot.samples import csv_text, wide_columns

TABLE = "sky,warmth,play\n" + "sun,20.5,yes\n" * 6 + "rain,9,no\n" * 3 + "rain,10,yes\n"


@pytest.fixture(autouse=True)
def files(tmp_path):
    (tmp_path / "t.csv").write_text(TABLE)
    (tmp_path / "r.txt").write_text("IF sky != rain THEN yes\nELSE no\n")


@pytest.mark.parametrize(
    ("ending", "start"),
    [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml"), ("HTML", b"<!doctype html>")],
)
def test_each_format_has_the_same_bytes_every_time(srg, tmp_path, ending, start):
    for name in "ab":
        assert srg("plot", "t.csv", "--rules", "r.txt", "-o", f"{name}.{ending}").out == ""
    first, second = ((tmp_path / f"{name}.{ending}").read_bytes() for name in "ab")
    assert first.startswith(start) and first == second


def test_a_picture_goes_through_pipes(srg):
    assert ">R1</text>" in srg("plot", "--rules", "r.txt", "--format", "svg", stdin=TABLE).out
    rules = srg("fit", "t.csv").out
    assert (
        ">Rules</text>" in srg("plot", "t.csv", "--rules", "-", "--format", "svg", stdin=rules).out
    )


def test_describe_speaks_in_sentences(srg, tmp_path):
    text = srg("plot", "t.csv", "--describe", "-o", "t.html").out
    assert "sky is sun in 6 cases (60%), and all of them are yes." in text
    assert "sky is rain" not in text
    assert (tmp_path / "t.html").exists()
    lower = srg("plot", "t.csv", "--describe", "--min-purity", "75%").out
    assert "sky is rain in 4 cases (40%), and 75% of them are no." in lower


def test_describe_lists_every_block_as_json(srg):
    blocks = json.loads(srg("plot", "t.csv", "--describe", "--format", "json").out)["blocks"]
    keys = ("attribute", "value", "cases", "dominant", "purity", "highlighted")
    assert [tuple(block[key] for key in keys) for block in blocks] == [
        ("sky", "sun", 6, "yes", 1, True),
        ("sky", "rain", 4, "no", 0.75, False),
        ("warmth", "9", 3, "no", 1, True),
        ("warmth", "10", 1, "yes", 1, True),
        ("warmth", "20.5", 6, "yes", 1, True),
    ]


def test_the_mushroom_blocks_are_those_of_a_plain_count(srg, shared, root):
    data = shared / "data" / "agaricus-lepiota.data"
    scheme = ("--no-header", "--scheme", root / "schemes" / "mushroom.yaml")
    blocks = json.loads(srg("plot", data, *scheme, "--format", "json").out)["blocks"]
    rows = [line.split(",") for line in data.read_text().split()]
    expected = []
    for column in range(1, 23):
        for value, cases in Counter(row[column] for row in rows).items():
            top = max(Counter(row[0] for row in rows if row[column] == value).values())
            expected.append((cases, top / cases, top >= 0.8 * cases and cases >= 812.4))
    assert sorted((b["cases"], b["purity"], b["highlighted"]) for b in blocks) == sorted(expected)
    tiny = srg("plot", data, *scheme, "--describe").out
    assert "odor is rarely musty (36)." in tiny


def test_a_wide_table_says_what_it_leaves_out(srg, tmp_path):
    columns, scheme = wide_columns(branches=13, rows=12)
    (tmp_path / "wide.csv").write_text(csv_text(columns))
    (tmp_path / "wide.yaml").write_text(scheme)
    assert "120 most telling of 130 axes" in srg("plot", "wide.csv", "-q", "-o", "w.html").err
    assert "to level 1" in srg("plot", "wide.csv", "--scheme", "wide.yaml", "-o", "w.html").err
    blocks = json.loads(srg("plot", "wide.csv", "--format", "json").out)["blocks"]
    assert len({block["attribute"] for block in blocks}) == 130


@pytest.mark.parametrize("limit", ["MOST_CASES", "MOST_CELLS", "MOST_BYTES"])
def test_a_table_too_large_for_a_page_is_refused(srg, tmp_path, monkeypatch, limit):
    monkeypatch.setattr(page, limit, 9)
    (tmp_path / "old.html").write_text("as it was")
    error = srg("plot", "t.csv", "-o", "old.html", status=1).err
    assert "too large for a page" in error and ".png" in error
    assert (tmp_path / "old.html").read_text() == "as it was"


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("", 2, "Add -o FILE"),
        ("-o t.gif", 2, ".html, .svg, .png or .pdf"),
        ("--describe --format svg", 2, "cannot share stdout"),
        ("-o t.svg --flip skye", 1, 'Did you mean "sky"?'),
        ("-o t.svg --reference 7", 1, 'no attribute "7"'),
        ("-o t.svg --attributes play", 1, "no attribute to draw"),
        ("-o t.svg --class ye", 1, 'Did you mean "yes"?'),
        ("-o t.svg --class yes --purity", 2, "Give one of them"),
        ("-o t.svg --ignore skye", 1, 'Did you mean "sky"?'),
        ("-o t.svg --level 1", 2, "needs a hierarchy"),
        ("-o t.svg --view rules", 2, "Add --rules"),
        ("-o t.svg --view score --rules r.txt", 2, "no scorecard"),
        ("-o t.svg --view paired --attributes sky", 2, "needs two attributes"),
        ("-o t.svg --bins 1", 2, "--bins 1 is out of range"),
        ("-o t.svg --min-purity 80", 2, "out of range"),
        ("-o t.svg --rules r.txt --rules r.txt --rules r.txt", 2, "At most two"),
        ("-o t.svg --rules t.csv", 1, "looks like a table"),
        ("-o t.svg --rules - --rules -", 2, "Only one input"),
        ("-o no/t.svg", 1, "Cannot write"),
    ],
)
def test_mistakes_get_a_short_error(srg, arguments, status, words):
    assert words in srg("plot", "t.csv", *arguments.split(), status=status).err


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ("IF wind = high THEN yes", 'no column "wind"'),
        ("IF sky = ref.sky THEN yes", "two-case rules"),
        ("TARGET sky\nIF play = no THEN rain", "predicts"),
    ],
)
def test_rules_that_cannot_be_drawn_are_refused(srg, tmp_path, rules, words):
    (tmp_path / "r.txt").write_text("TARGET play\nIF warmth > 9 THEN yes")
    arguments = ("t.csv", "--rules", "r.txt", "--rules", "-", "-o", "t.svg")
    assert words in srg("plot", *arguments, stdin=rules, status=1).err


def test_purity_leaves_out_the_cases_with_no_class(srg):
    table = "a,y\nx,p\nx,p\nx,\nx,\nx,\nz,q\nz,q\nz,p\nw,\n"
    blocks = json.loads(srg("plot", "--describe", "--format", "json", stdin=table).out)["blocks"]
    keys = ("value", "cases", "dominant", "purity", "highlighted")
    assert [tuple(block[key] for key in keys) for block in blocks] == [
        ("x", 5, "p", 1, True), ("z", 3, "q", 2 / 3, False), ("w", 1, "(missing)", 1, False),
    ]  # fmt: skip


@pytest.mark.parametrize("rules", [(), ("--rules", "r.txt")])
@pytest.mark.parametrize(
    ("options", "values"),
    [
        ("--ignore warmth", {"sun", "rain"}),
        ("--only sk*", {"sun", "rain"}),
        ("--type warmth=nominal --bins 2", {"sun", "rain", "9", "10", "20.5"}),
    ],
)
def test_columns_are_chosen_and_typed(srg, rules, options, values):
    blocks = json.loads(srg("plot", "t.csv", *rules, *options.split(), "--format", "json").out)
    assert {block["value"] for block in blocks["blocks"]} == values


def test_only_the_rows_that_meet_a_condition_are_drawn(srg):
    where = ("--derive", "double = warmth * 2", "--where", "double < 30")
    found = json.loads(srg("plot", "t.csv", *where, "--format", "json").out)
    assert found["rows"] == 4
    assert [b["value"] for b in found["blocks"] if b["attribute"] == "double"] == ["18", "20"]


def test_a_quiet_plot_says_nothing_without_a_home_to_write_in(tmp_path):
    # Nothing can be made under a file, even by root.
    bare = {"PATH": os.environ["PATH"], "HOME": str(tmp_path / "t.csv" / "home")}
    command = [sys.executable, "-m", "srgtool", "plot", "t.csv", "-q", "-o", "t.png"]
    done = subprocess.run(command, cwd=tmp_path, env=bare, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_an_option_that_the_view_has_no_use_for_is_named(srg):
    options = ["--view", "lines", "--only-pure", "--sort", "purity", "-q", "-o", "lines.svg"]
    said = srg("plot", *options, stdin="a,y\nx,p\nz,q\n").err
    assert said == "srg: --view lines ignores --only-pure, --sort.\n"
