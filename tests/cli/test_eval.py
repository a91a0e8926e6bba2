import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from rich.cells import cell_len

TABLE = """\
sky,wind,w,play
sun,calm,1,yes
sun,calm,1,yes
sun,gale,1,no
rain,gale,5,no
rain,calm,1,yes
fog,calm,1,no
fog,gale,1,
"""
RULES = "TARGET play\nR1: IF sky = sun THEN yes\nR2: IF wind = gale THEN no\n"


@pytest.fixture
def run(srg):
    Path("days.csv").write_text(TABLE)
    Path("days.rules").write_text(RULES)
    return lambda *options, **checks: srg("eval", "days.rules", "days.csv", *options, **checks)


def records(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_json_keeps_unclassified_cases_apart_from_errors(run):
    outcome = run("--format", "json")
    report = json.loads(outcome.out)
    assert 'Left out 1 row with no "play"' in outcome.err
    counts = [report[key] for key in ("rows", "unlabelled", "correct", "errors", "unclassified")]
    assert counts == [6, 1, 3, 1, 2]
    assert (report["accuracy"], report["clauses"]) == (0.5, 2)
    assert report["confusion"] == {"yes": {"yes": 2, "no": 0}, "no": {"yes": 1, "no": 1}}
    assert report["classes"]["yes"] == {
        "cases": 3, "covered": 3, "correct": 2, "errors": 0, "unclassified": 1,
        "precision": 2 / 3, "recall": 2 / 3,
    }  # fmt: skip
    second = {
        "id": "R2", "class": "no", "covered": 2, "correct": 2, "precision": 1, "recall": 2 / 3,
        "coverage": 2 / 3, "clauses": 1, "complexity": 0.5, "decided": 1,
    }  # fmt: skip
    assert second.items() <= report["rules"][1].items()
    assert report["default"] == {"class": None, "decided": 2, "decided_correct": 0}


@pytest.mark.parametrize(
    ("heading", "order"),
    [("c", "Ayr bath Cork"), ("c", "2 9 10"), ("c:ordinal", "low medium high")],
)
def test_classes_stand_in_their_own_order_whatever_the_rules(srg, heading, order):
    first, second, third = order.split()
    Path("t.csv").write_text(f"kind,{heading}\nx,{third}\ny,{first}\nz,{second}\n")
    rules = f"TARGET c\nIF kind = x THEN {third}\nELSE {second}"
    report = json.loads(srg("eval", "-", "t.csv", "--format", "json", stdin=rules).out)
    assert list(report["classes"]) == order.split()


def test_weights_replace_counts(run):
    report = json.loads(run("--weight", "w", "--format", "json").out)
    assert (report["rows"], report["cases"], report["accuracy"]) == (6, 10, 0.7)
    assert report["balanced_accuracy"] == pytest.approx((2 / 3 + 5 / 7) / 2)


def test_the_table_leads_with_the_verdict(run):
    assert run().out.startswith("Accuracy 50.0% on 6 rows: 3 correct, 1 wrong, 2 unclassified\n")


@pytest.mark.parametrize(
    ("section", "key", "cells"),
    [
        ("rules", "covered", ["3", "2"]),
        ("summary", "accuracy", ["0.5"]),
        ("classes", "cases", ["3", "3"]),
        ("overlap", "union", ["4"]),
        ("votes", "cases", ["2", "3", "1"]),
        ("confusion", "cases", ["1", "1", "1", "1", "2"]),
    ],
)
def test_each_section_is_a_csv_table(run, section, key, cells):
    found = records(run("--format", "csv", "--section", section).out)
    assert sorted(record[key] for record in found) == sorted(cells)
    assert run("--section", section).out.strip()


def test_a_csv_report_starts_no_formula(srg):
    Path("t.csv").write_text("a,c\nx,=1+1\ny,@b\n")
    for options in (["--format", "csv"], ["--cases"]):
        out = srg("eval", "-", "t.csv", *options, stdin='IF a = x THEN "=1+1"').out
        assert "'=1+1" in out
        assert not any(
            cell[:1] in ("=", "@") for row in csv.reader(io.StringIO(out)) for cell in row
        )


@pytest.mark.parametrize(
    ("options", "rows"),
    [
        (["--rule", "R2"], "347"),
        (["--rule", "r1"], "123"),
        (["--rule", "ELSE"], "56"),
        ([], "1234567"),
    ],
)
def test_cases_lists_the_rows_behind_a_rule(run, options, rows):
    assert [record["row"] for record in records(run("--cases", *options).out)] == list(rows)


def test_listed_cases_show_their_outcome_and_votes(run):
    assert run("--cases", "--rule", "R2").out == (
        "row,prediction,outcome,votes,rules,sky,wind,w,play\n"
        "3,yes,wrong,2,R1 R2,sun,gale,1,no\n"
        "4,no,correct,1,R2,rain,gale,5,no\n"
        "7,no,,1,R2,fog,gale,1,\n"
    )
    assert json.loads(run("--cases", "--rule", "else", "--format", "json").out)["cases"][0] == {
        "row": 5, "prediction": None, "outcome": "unclassified", "votes": 0, "rules": [],
        "cells": {"sky": "rain", "wind": "calm", "w": "1", "play": "yes"},
    }  # fmt: skip
    lines = run("--cases", "--rule", "R2", "--format", "table").out.splitlines()
    assert lines[2].split() == ["3", "yes", "wrong", "2", "R1", "R2", "no", "gale"]


@pytest.mark.parametrize(
    ("floor", "message"),
    [
        ("accuracy=0.5", None),
        ("50%", None),
        ("balanced-accuracy=0.5", None),
        ("precision:no=1", None),
        ("accuracy=0.9", "Accuracy is 50.0%, under 90%."),
        ("recall:no=34%", 'Recall for "no" is 33.3%, under 34%.'),
        ("precision:yes=0.6667", 'Precision for "yes" is 66.667%, under 66.67%.'),
    ],
)
def test_fail_under(run, floor, message):
    outcome = run("--fail-under", floor, "--quiet", "-o", "report.txt", status=3 if message else 0)
    assert message in outcome.err if message else "under" not in outcome.err
    assert Path("report.txt").read_text().startswith("Accuracy")


def test_a_closed_pipe_does_not_hide_a_failed_floor(run):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "srgtool", "eval", "days.rules", "days.csv", "--fail-under=1"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, text=True)
    os.close(writing)
    assert (done.returncode, done.stderr.splitlines()[-1]) == (
        3,
        "srg: Accuracy is 50.0%, under 100%.",
    )


def test_fail_under_takes_classes_with_signs_and_fails_an_undefined_score(srg):
    Path("t.csv").write_text("a,c\nx,<=50K\ny,>50K\n")
    floors = ["--fail-under", "recall:<=50K=1", "--fail-under", "precision:>50K=0.1"]
    err = srg("eval", "-", "t.csv", *floors, stdin='IF a = x THEN "<=50K"', status=3).err
    assert 'Precision for ">50K" is undefined' in err
    assert "Recall" not in err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--fail-under", "f1=0.5"], 'does not know "f1"'),
        (["--fail-under", "recall=0.5"], "recall:CLASS"),
        (["--fail-under", "accuracy=90"], "out of range"),
        (["--fail-under", "accuracy=nan"], "out of range"),
        (["--fail-under", "accuracy"], "does not end in a share"),
        (["--fail-under", "recall:yess=0.5"], 'Did you mean "yes"?'),
        (["--rule", "R9"], 'no rule "R9"'),
    ],
)
def test_bad_usage(run, options, message):
    outcome = run(*options, status=2)
    assert message in outcome.err
    assert not outcome.out


def test_bad_input(run, srg):
    assert "cannot share stdin" in srg("eval", status=2).err
    assert '"wind"' in srg("eval", "days.rules", stdin="sky,play\nsun,yes\n", status=1).err
    assert '"play"' in srg("eval", "days.rules", stdin="sky,wind\nsun,calm\n", status=1).err
    unlabelled = "sky,wind,play\nsun,calm,\n"
    assert '"play"' in srg("eval", "days.rules", stdin=unlabelled, status=1).err


def test_a_default_alone_and_a_class_that_the_rules_never_saw(run, srg):
    rules = "TARGET play\nELSE maybe\n"
    report = json.loads(srg("eval", "-", "days.csv", "--format", "json", stdin=rules).out)
    assert (report["accuracy"], report["errors"], report["rules"]) == (0, 6, [])
    assert report["classes"]["maybe"]["recall"] is None
    assert "0 rules" in srg("eval", "-", "days.csv", "--full", stdin=rules).out


def test_a_case_is_never_its_own_reference(srg):
    table = "town,c\nAyr,p\nAyr,p\nBath,p\nAyr,q\n"
    Path("t.csv").write_text(table)
    Path("other.csv").write_text("town,c\nBath,p\n")
    Path("r.rules").write_text("TARGET c\nIF town = ref.town THEN p\n")

    def rows(reference):
        options = ["--reference", reference, "--rule", "R1", "--cases"]
        return [r["row"] for r in records(srg("eval", "r.rules", *options, stdin=table).out)]

    assert rows("t.csv") == ["1", "2", "4"]
    assert rows("other.csv") == ["3"]
    assert "--reference" in srg("eval", "r.rules", "t.csv", status=2).err


@pytest.mark.parametrize("classes", [2, 5, 100])
@pytest.mark.parametrize(
    "stem", ["k", "a very long name for a class, number ", "非常に長い種類の名前その"]
)
def test_the_table_stays_short_and_narrow(srg, classes, stem):
    rows = [f'v{n % 41},v{n % 3},1234,"{stem}{n % classes}"' for n in range(1000)]
    Path("t.csv").write_text("\n".join(["a,b,w,c", *rows]), encoding="utf-8")
    rules = [f'IF a = v{n} OR b = v{n % 2} THEN "{stem}{n % classes}"' for n in range(40)]
    text = "\n".join([*rules, f'ELSE "{stem}0"'])
    lines = srg("eval", "-", "t.csv", "--weight", "w", stdin=text).out.splitlines()
    assert len(lines) <= 60
    assert max(map(cell_len, lines)) <= 80
    assert "a = v39 OR b = v1" in srg("eval", "-", "t.csv", "--full", stdin=text).out


def test_names_are_never_markup_or_escapes(srg):
    Path("t.csv").write_text("a,c\nx,[red]p\ny,\x1b[31mq\nz,r\n")
    out = srg("eval", "-", "t.csv", stdin='IF a = x THEN "[red]p"\nELSE r').out
    assert "[red]p" in out
    assert "\x1b" not in out


def test_the_csv_summary_of_a_list_that_only_flags(srg):
    Path("days.csv").write_text(TABLE)
    Path("flag.rules").write_text("TARGET play\nIF sky = sun THEN yes\n")
    line = "eval", "flag.rules", "days.csv", "--section", "summary"
    (row,) = records(srg(*line, "--format", "csv").out)
    found = [float(row[key]) for key in ("accuracy", "precision", "recall", "flagging_accuracy")]
    assert found == pytest.approx([2 / 6, 2 / 3, 2 / 3, 4 / 6])
    assert "Flagging only yes is right for 66.7%" in srg(*line).out


def test_a_floor_that_fails_on_new_rows_is_said(srg):
    Path("old.csv").write_text("x,y\n" + "a,hit\n" * 47 + "a,no\n" * 3 + "b,no\n" * 50)
    Path("new.csv").write_text("x,y\n" + "a,hit\n" * 31 + "a,no\n" * 19 + "b,no\n" * 50)
    srg("fit", "old.csv", "--class", "hit", "--min-precision", "90%", "-o", "m.json")
    missed = 'floor of 90% precision for "hit" held in training'
    assert missed in srg("eval", "m.json", "new.csv").out
    assert "62.0%" in srg("eval", "m.json", "new.csv", "--format", "csv", "-q").err
    assert missed not in srg("eval", "m.json", "old.csv").out


def test_an_ordered_target_is_scored_in_steps(srg):
    Path("t.csv").write_text("x,size\na,low\na,medium\na,high\nb,high\n")
    Path("s.yaml").write_text(
        "version: 1\nattributes:\n  size: {type: ordinal, values: [low, medium, high]}\n"
    )
    Path("m.rules").write_text("TARGET size\nIF x = a THEN low\nELSE high\n")
    report = json.loads(
        srg("eval", "m.rules", "t.csv", "--scheme", "s.yaml", "--format", "json").out
    )
    assert (report["within_one"], report["mean_steps"]) == (3 / 4, (0 + 1 + 2 + 0) / 4)


def test_a_long_list_is_scored_in_runs_of_rows_and_its_pairs_only_on_demand(run, monkeypatch):
    whole = json.loads(run("--format", "json").out)
    monkeypatch.setattr("srgtool.evaluation.scores.model_tally._MASK_CELLS", 4)
    monkeypatch.setattr("srgtool.evaluation.scores.rule_scores.MOST_RULES_PAIRED", 1)
    assert json.loads(run("--format", "json", "--full").out) == whole
    assert json.loads(run("--format", "json").out) == whole | {"overlap": None}
