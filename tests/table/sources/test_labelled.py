"""SPSS, Stata and SAS files."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import srgtool
from srgtool.api.split import split_tables
from srgtool.evaluation.folds.train_test_split import SplitOptions
from srgtool.scheme.apply.column_choices import ColumnChoices
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.table.reader import read_table
from srgtool.table.sources.labelled import statistical
from srgtool.table.sources.labelled.time_formats import time_speller

PLAIN = pd.DataFrame({"A": [1.5, np.nan, 3] * 20, "B": ["x", "", "yz"] * 20})
ROWS = [["A", "B"], *[["1.5", "x"], ["", ""], ["3", "yz"]] * 20]


@pytest.fixture
def in_process(monkeypatch, saved):
    """Spares a process for each file, and reads a few rows at a time."""
    monkeypatch.setattr(statistical, "isolated", lambda read, crash, memory: read())
    monkeypatch.setattr(statistical, "_CELLS_A_RUN", 40)


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        ("sav", {}), ("sav", {"compress": True}), ("sav", {"row_compress": True}), ("por", {}),
        ("dta", {}), ("dta", {"version": 10}), ("xport", {}), ("xport", {"file_format_version": 5}),
    ],
    ids=str,
)  # fmt: skip
def test_each_format_is_read_and_is_damaged_when_cut(in_process, read, refusal, kind, settings):
    getattr(pyreadstat, f"write_{kind}")(PLAIN, "f", **settings)
    content = Path("f").read_bytes()
    assert read(content) == ROWS
    message = refusal(content[:-100])
    assert "damaged" in message and "\n" not in message


def test_labels_gaps_and_levels_reach_the_scheme_and_the_rules(saved, said):
    survey = pd.DataFrame({
        "mood": [1, 2, 3, 9] * 10,
        "region": [1, 2, 3, 4, 5] * 8,
        "age": [*range(20, 57), 89, 998, 999],
        "vote": [0, 0, 1, 0] * 10,
    })  # fmt: skip
    pyreadstat.write_sav(
        survey,
        "s.sav",
        variable_value_labels={
            "mood": {3: "Cheery", 1: "Glum", 2: "Meh", 4: "Thrilled", 9: "Refused"},
            "age": {89: "89 or older", 999: "Refused"},
            "vote": {0: "Stay", 1: "Go"},
        },
        missing_ranges={"mood": [9], "age": [{"lo": 990, "hi": 999}]},
        variable_measure={"mood": "ordinal", "region": "nominal", "age": "scale"},
    )
    table = read_table("s.sav")
    assert "declared missing values" in said[0]
    assert [table.columns[2].cells[code] for code in table.columns[2].codes[-3:]] == ["89", "", ""]
    mood, region, age, vote = srgtool.draft_scheme(table).attributes[:4]
    assert (mood.type, region.type, age.type) == ("ordinal", "nominal", "ratio")
    assert any('89 ("89 or older") in "age"' in text for text in said)
    assert mood.levels == ("Glum", "Meh", "Cheery", "Thrilled")
    assert set(vote.levels) == {"Stay", "Go"}
    rules = srgtool.parse_rules("TARGET vote\nIF mood >= Cheery THEN Go\nELSE Stay\n")
    assert (
        srgtool.predict(rules, table)["prediction"].tolist() == ["Stay", "Stay", "Go", "Stay"] * 10
    )


def test_a_few_labels_among_numbers_mark_gaps_and_the_ends_of_a_scale(in_process, said):
    columns = {
        "age": ([*range(20, 48), 999, 999], {999: "Refusal"}),
        "side": ([1, 2, 3, 4, 5, 6, 7, 7, 1, -8] * 3, {1: "Left", 4: "Not sure", -8: "DK"}),
        "mood": ([1, 2, 3, 4, 5, 8] * 5, {1: "Glum", 3: "Undecided", 5: "Glad", 8: "Don't know"}),
        "area": ([1, 2, 3, 4, 4] * 6, {1: "North", 3: "South", 4: "West"}),
    }
    frame = pd.DataFrame({name: codes for name, (codes, _) in columns.items()}, dtype="int32")
    pyreadstat.write_dta(frame, "f", variable_value_labels={n: c[1] for n, c in columns.items()})
    cases = apply_scheme(read_table("f"), need_target=False)
    age, side, mood, area = cases.columns.values()
    assert [int(column.missing.sum()) for column in (age, side, mood, area)] == [2, 3, 5, 0]
    assert (age.values[:-2].max(), np.nanmin(side.values)) == (47, 1)
    assert mood.levels == ("Glum", "2", "Undecided", "4", "Glad")
    assert (mood.attribute.type, area.attribute.type) == ("ordinal", "nominal")
    assert 'Read 999 ("Refusal") in "age" as missing.' in said
    assert not any("as a number" in text for text in said)
    stated = apply_scheme(read_table("f"), choices=ColumnChoices(types={"age": "interval"}))
    assert stated.columns["age"].missing.sum() == 2
    ((part, _),) = split_tables([read_table("f")], SplitOptions())
    assert "999" not in part.columns[0].cells


def test_statas_labels_floats_and_dates(in_process, rows_of):
    frame = pd.DataFrame({
        "job": np.array([1, 2, 3, 4], np.int8),
        "share": np.array([0.1, 2, np.nan, 0.3], np.float32),
        "day": pd.to_datetime([date(2024, 1, 31)] * 4),
    })  # fmt: skip
    labels = {"job": {1: "Cook", 2: "Other", 3: "Other"}}
    frame.to_stata("s.dta", write_index=False, value_labels=labels, convert_dates={"day": "td"})
    assert rows_of(read_table("s.dta"))[1:] == [
        [job, share, "2024-01-31"]
        for job, share in [("Cook", "0.1"), ("Other (2)", "2"), ("Other (3)", ""), ("4", "0.3")]
    ]


def test_the_error_names_the_extra(refusal, monkeypatch):
    monkeypatch.setattr(statistical, "find_spec", lambda name: None)
    assert 'pip install "srgtool[stats]"' in refusal(b"$FL2@(#) SPSS DATA FILE\0\2")


@pytest.mark.parametrize(
    ("kind", "form", "number", "cell"),
    [
        ("sav", "QYR8", 12_495_427_200, "1978-10-01"),
        ("sav", "DATETIME23.2", 6_113_318_400 + 61.25, "1776-07-04 00:01:01.250000"),
        ("sav", "DTIME12", 97_210, "27:00:10"),
        ("sav", "TIME8", -5400, "-01:30:00"),
        ("xport", "MONYY7.", 366, "1961-01-01"),
        ("xport", "E8601DN10.", 86_400, "1960-01-02"),
        ("xport", "TOD8.", 86_400 + 60, "00:01:00"),
        ("dta", "%tdDD/NN/CCYY", -4191, "1948-07-11"),
        ("dta", "%tw", -1, "1959-12-24"),
        ("dta", "%tm", -13, "1958-12-01"),
        ("dta", "%-tq", 5, "1961-04-01"),
        ("dta", "%th", 3, "1961-07-01"),
        ("dta", "%tc", 1_479_735_745_213, "2006-11-21 13:42:25.213000"),
        ("dta", "%tC", 1_479_735_745_213, "2006-11-21 13:42:02.213000"),
        ("dta", "%tcHH:MM", 3_600_000, "01:00:00"),
    ],
)
def test_a_display_format_says_what_a_number_means(kind, form, number, cell):
    assert time_speller(kind, form)(number) == cell


@pytest.mark.parametrize(
    "pair", ["sav MONTH9", "sav F8.2", "xport BEST12.", "dta %ty", "dta %9.0g"]
)
def test_other_formats_leave_numbers(pair):
    assert time_speller(*pair.split()) is None


@pytest.mark.parametrize(("name", "remark"), [("missing-date", "declared"), ("far-date", "row 4")])
def test_one_cell_that_is_no_date_is_a_gap(in_process, shared, rows_of, said, name, remark):
    dates = [row[0] for row in rows_of(read_table(shared / f"cases/stored-times/{name}.sav"))[1:]]
    assert (len(dates), dates.count(""), dates[0]) == (40, 1, "2020-01-01") and remark in said[0]
