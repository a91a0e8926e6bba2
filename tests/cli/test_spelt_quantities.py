"""Times of day, months and units, from the table to the rules and back."""

import csv
import io
from pathlib import Path

import pytest

CYCLE = "ATTRIBUTE t {{type: cyclical, period: {}}}\n"


def predictions(outcome):
    return [row["prediction"] for row in csv.DictReader(io.StringIO(outcome.out))]


def exported(srg, rules, cells):
    space = {}
    exec(srg("show", rules, "--format", "python").out, space)
    return [space["predict"]({"t": cell}) for cell in cells]


def test_times_of_day_are_learnt_shown_and_exported_as_times(srg):
    rows = [f"{hour:02}:30,{'day' if 2 <= hour < 22 else 'late'}\n" for hour in range(24)] * 3
    Path("t.csv").write_text("t:cyclical,y\n" + "".join(rows))
    srg("fit", "t.csv", "--class", "late", "-o", "r.json")
    Path("r.txt").write_text(srg("show", "r.json").out)
    for text in (Path("r.txt").read_text(), srg("eval", "r.json", "t.csv").out):
        assert "t from 22:00 to 02:00" in text
    assert "[22:00, 02:00]" in srg("show", "r.json", "--format", "box").out

    cells = ["21:59:59", "10:30 PM", "10:30 a.m.", "12:15 AM", "12:15pm", "1:30", "23", "?"]
    expected = ["day", "late", "day", "late", "day", "late", "late", "day"]
    for rules in ("r.json", "r.txt"):
        assert predictions(srg("predict", rules, stdin="t\n" + "\n".join(cells))) == expected
        assert exported(srg, rules, cells) == expected
    for form in ("sql", "pmml"):
        assert "late" in srg("show", "r.json", "--format", form).out


@pytest.mark.parametrize(
    ("arc", "period", "cells"),
    [("22:00 to 23:59", 24, "22:00 23.5 0:10"), ("Nov to January", 12, "December 1 Feb")],
)
def test_typed_arcs_take_times_and_months(srg, arc, period, cells):
    Path("r.txt").write_text(f"IF t from {arc} THEN in_it\nELSE out\n" + CYCLE.format(period))
    outcome = srg("predict", "r.txt", stdin="t\n" + "\n".join(cells.split()))
    assert predictions(outcome) == ["in_it", "in_it", "out"]


def test_exports_know_months_in_full_and_for_short(srg):
    months = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
    rows = [f"{month},{'warm' if 0 < n < 10 else 'cold'}\n" for n, month in enumerate(months)] * 3
    srg("fit", "--class", "cold", "-o", "r.json", stdin="t:cyclical,y\n" + "".join(rows))
    assert exported(srg, "r.json", ["January", "DECEMBER", "June"]) == ["cold", "cold", "warm"]


@pytest.mark.parametrize(
    "command",
    [
        "predict r.json new.csv",
        "plot new.csv --rules r.json --describe",
        "encode new.csv --scheme s.yaml",
        "scheme new.csv --check --scheme s.yaml",
    ],
)
def test_fractions_where_the_scheme_has_per_cent_get_a_warning(srg, command):
    Path("t.csv").write_text("p,y\n" + "".join(f"{n}%,{n > 20}\n" for n in range(40)))
    srg("fit", "t.csv", "-o", "r.json")
    srg("scheme", "t.csv", "-o", "s.yaml")
    Path("new.csv").write_text("p,y\n0.35,True\n0.1,False\n")
    assert 'without a unit, but the scheme has it in "%"' in srg(*command.split(), "-q").err
    Path("new.csv").write_text("p,y\n35%,True\n10%,False\n")
    assert srg(*command.split(), "-q").err == ""


@pytest.mark.parametrize(
    ("first", "second", "named"),
    [
        ("{}/01/2024", "01/{}/2024", "with the month first"),
        ("{}", "A/{}", 'line 3: "x" has "A/13" among numbers'),
    ],
)
def test_quantities_that_are_read_as_text_get_a_warning(srg, first, second, named):
    rows = [f"{first.format(n)},a\n{second.format(n)},b\n" for n in range(13, 29)] * 2
    assert named in srg("fit", "-q", stdin="x,y\n" + "".join(rows)).err
    assert srg("fit", "-q", stdin="x:nominal,y\n" + "".join(rows)).err == ""


def test_seasons_are_not_months(srg):
    table = "season,y\n" + "2009-10,a\n2010-11,b\n" * 3
    assert "season = 20" in srg("show", stdin=srg("fit", stdin=table).out).out


def test_a_typed_list_of_dates_is_said_to_compare_text(srg):
    Path("r.txt").write_text("IF d != 2024-01-31 THEN b\n")
    assert "as the rules spell it" in srg("predict", "r.txt", "-q", stdin="d\n31.01.2024\n").err
