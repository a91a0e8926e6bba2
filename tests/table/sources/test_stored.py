"""Workbooks, Parquet files and DataFrames, whose values come with types."""

import gzip
import io
import os
import sys
import zipfile
from datetime import date, datetime, timedelta
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import srgtool
from srgtool.table.cells.numbers import parse_numbers
from srgtool.table.reader import read_batches, read_table
from srgtool.table.sources.data_frames import frame_from_table, table_from_frame
from tests.text_tables import table_of

VALUES = {
    "name": ["Zoë", " Bo ", None, "007"],
    "count": [3, None, 12, -1],
    "share": [0.1, 2.0, None, 1.234],
    "day": [datetime(2024, 1, 31), datetime(2024, 2, 1, 14, 30), None, datetime(1999, 12, 31)],
    "member": [True, False, True, None],
}
ROWS = [
    list(VALUES),
    ["Zoë", "3", "0.1", "2024-01-31", "True"],
    ["Bo", "", "2", "2024-02-01 14:30:00", "False"],
    ["", "12", "", "", "True"],
    ["007", "-1", "1.234", "1999-12-31", ""],
]
SHEET = [list(VALUES), *zip(*VALUES.values(), strict=True)]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def parquet(columns):
    stream = io.BytesIO()
    pq.write_table(pa.table(columns), stream)
    return stream.getvalue()


@pytest.mark.parametrize("content", [workbook(a=SHEET), parquet(VALUES)], ids=["xlsx", "parquet"])
def test_a_file_gives_the_cells_of_its_csv_twin(read, said, monkeypatch, rows_of, content):
    assert read(content) == read(gzip.compress(content)) == ROWS
    reading, writing = os.pipe()
    os.write(writing, content)
    os.close(writing)
    with open(reading, "rb") as pipe:
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(pipe))
        assert rows_of(read_table("-")) == ROWS
    assert said == []


@pytest.mark.parametrize("content", [workbook(a=SHEET), parquet(VALUES)], ids=["xlsx", "parquet"])
def test_a_stored_number_needs_no_decimal_mark(table, content):
    found = table(content, decimal="comma")
    assert parse_numbers(found, found.columns[2]).values[-1] == 1.234


@pytest.mark.parametrize("content", [workbook(a=SHEET), parquet(VALUES)], ids=["xlsx", "parquet"])
def test_a_file_that_is_cut_short_is_named(refusal, content):
    assert "damaged" in refusal(content[:-40])


def test_a_sheet_may_have_a_margin_a_title_and_a_total(table, rows_of, refusal):
    rows = [[], ["Members"], [], *SHEET, [], ["Total", 14, 3.334]]
    content = workbook(a=[[None, *row] for row in rows])
    assert "row 10: this seems to be a totals row" in refusal(content)
    found = table(content, skip_footer=1)
    assert rows_of(found) == ROWS and found.place(0) == "t.csv, row 5"


def test_the_first_sheet_with_a_table_is_read_and_the_others_named(read, said, refusal):
    content = workbook(cover=[["Read me"]], main=SHEET, extra=[["a", "b"], ["x", 1]])
    assert read(content) == ROWS
    assert '--sheet with its name: "cover", "extra"' in said[0]
    assert read(content, sheet="Extra") == read(content, sheet="3") == [["a", "b"], ["x", "1"]]
    assert 'Did you mean "extra"?' in refusal(content, sheet="extras")
    assert refusal(workbook(blank=[])) == "t.csv is empty."


def test_a_sheet_shows_what_the_spreadsheet_shows(read):
    assert read(workbook(a=[["a", "b"], [0.1 + 0.2, 1], [True, "x"], [1, "y"]]))[1:] == [
        ["0.3", "1"], ["True", "x"], ["1", "y"],
    ]  # fmt: skip


def test_cells_merged_down_a_column_hold_for_their_rows(read, said):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (["team", "score"], ["red", 1], [None, 2]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(content)
    assert read(content.getvalue())[1:] == [["red", "1"], ["red", "2"]]
    assert "row 3: gave 1 merged cell" in said[0]


def test_formulas_that_were_never_worked_out_are_pointed_out(read, said):
    read(workbook(a=[["a", "b"], [1, "=A2*2"]]))
    assert "formulas without results" in said[0]


@pytest.mark.parametrize(
    ("array", "cells"),
    [
        (pa.array([0.1, float("nan"), 1e15], pa.float32()), ["0.1", "", "999999986991104"]),
        (pa.array([2**63 - 1, None]), ["9223372036854775807", ""]),
        (pa.array([Decimal("1.50"), None]), ["1.50", ""]),
        (pa.array([date(2024, 1, 31)]), ["2024-01-31"]),
        (pa.array([0], pa.timestamp("ns", "UTC")), ["1970-01-01 00:00:00Z"]),
        (pa.array([timedelta(minutes=1.5)]), ["90"]),
        (pa.array([b"ab"]), ["ab"]),
        (pa.array([None, None]), ["", ""]),
        (pa.array(["b", None, "a"]).dictionary_encode(), ["b", "", "a"]),
    ],
    ids=lambda value: str(getattr(value, "type", "")),
)
def test_each_parquet_type_becomes_text(read, array, cells):
    assert [row[0] for row in read(parquet({"x": array}))[1:]] == cells


def test_parquet_from_pandas_keeps_orders_and_drops_the_index(table):
    sizes = pd.Categorical(["L", "S"], ["S", "M", "L"], ordered=True)
    (column,) = table(pd.DataFrame({"size": sizes}, index=["p", "q"]).to_parquet()).columns
    assert (column.name, column.order) == ("size", ("S", "M", "L"))


def test_parquet_comes_in_batches(saved, table, monkeypatch):
    monkeypatch.setattr("srgtool.table.sources.columnar._CELLS_A_BATCH", 1)
    content = parquet({f"c{n}": np.arange(9000) % 7 for n in range(3)})
    batches = list(read_batches(saved(content)))
    assert [batch.line(0) for batch in batches] == [1, 4097, 8193]
    assert table(content, skip_footer=1000).rows == 8000


def test_parquet_without_rows_or_with_lists(read, refusal, said):
    assert read(parquet({"a": pa.array([], pa.int8())})) == [["a"]]
    assert "only lists or records" in refusal(parquet({"tags": [["a"], ["b"]]}))
    mixed = {"tags": [["a"], []], "a": ["x", "y"], "home": [{"a": "p"}, None], "b": [1, 2]}
    assert read(parquet(mixed)) == [["a", "b"], ["x", "1"], ["y", "2"]]
    assert said == ['Left out the columns of lists or records: "tags", "home".']


def test_a_frame_gives_the_cells_of_its_csv_twin(rows_of):
    frame = pd.DataFrame(VALUES)
    for form in (frame, frame.astype(object), frame.convert_dtypes(), frame.astype("category")):
        assert rows_of(table_from_frame(form)) == ROWS
    assert rows_of(table_from_frame(frame.convert_dtypes(dtype_backend="pyarrow"))) == ROWS


def test_mixed_objects_and_every_kind_of_gap(rows_of):
    values = [1, True, 1.0, "1", None, np.nan, pd.NA, pd.NaT, (1, 2), date(2024, 1, 31)]
    table = table_from_frame(pd.DataFrame({"x": pd.Series(values, dtype=object)}))
    cells = ["1", "True", "1", "1", "", "", "", "", "(1, 2)", "2024-01-31"]
    assert [row[0] for row in rows_of(table)[1:]] == cells
    assert len(table.columns[0].cells) == 5


def test_categories_keep_their_order_and_their_kind():
    frame = pd.DataFrame({
        "size": pd.Categorical(["L", "S"], ["S", "M", "L"], ordered=True),
        "zip": pd.Categorical([10115, 80331]),
    })  # fmt: skip
    size, code = table_from_frame(frame).columns
    assert (size.order, list(size.cells)) == (("S", "M", "L"), ["L", "S"])
    assert code.categorical and code.order is None


def test_labels_of_any_type_become_names(rows_of):
    assert rows_of(table_from_frame(pd.DataFrame(np.eye(2))))[0] == ["0", "1"]
    frame = pd.DataFrame([[1, 2]], columns=pd.MultiIndex.from_tuples([("a", 1), ("b", "")]))
    assert rows_of(table_from_frame(frame))[0] == ["a 1", "b"]
    assert rows_of(table_from_frame(pd.DataFrame([[1, 2]], columns=[1, "1"])))[0] == ["1", "1_2"]


def test_any_frame_with_the_arrow_stream_interface_keeps_its_names_and_types(rows_of):
    frame = pl.DataFrame(VALUES)
    for form in (frame, pa.table(VALUES), pa.table(VALUES).to_reader(2)):
        assert rows_of(srgtool.read_table(form)) == ROWS
    sizes = pl.Series(["L", None], dtype=pl.Enum(["S", "M", "L"]))
    size, key = srgtool.read_table(pl.DataFrame({"size": sizes, "key": [2**60 + 1, None]})).columns
    assert size.order == ("S", "M", "L") and list(key.cells) == [str(2**60 + 1), ""]
    with pytest.raises(TypeError, match="Series"):
        srgtool.read_table(sizes)


@pytest.mark.parametrize("writer", ["write_ipc", "write_ipc_stream", "write_parquet"])
def test_the_files_of_polars(table, rows_of, writer):
    for kind in (pl.String, pl.Categorical, pl.Enum(["007", " Bo ", "Zoë"])):
        stream = io.BytesIO()
        getattr(pl.DataFrame(VALUES, schema_overrides={"name": kind}), writer)(stream)
        assert rows_of(table(stream.getvalue())) == ROWS


def test_a_frame_without_rows_is_a_table_without_rows(rows_of):
    assert rows_of(table_from_frame(pd.DataFrame(VALUES)[:0])) == ROWS[:1]


def test_a_table_becomes_a_frame_with_numbers_and_gaps():
    cells = {"n": ["1", "-2"], "x": ["0.5", ""], "code": ["007", "8"], "word": ["NA", ""]}
    expected = {"n": [1, -2], "x": [0.5, np.nan], "code": ["007", "8"], "word": ["NA", None]}
    pd.testing.assert_frame_equal(frame_from_table(table_of(cells)), pd.DataFrame(expected))


def test_cells_that_no_row_uses_do_not_decide_a_frames_types():
    frame = frame_from_table(table_of({"n": ["1", "2", "", "x"]}).take(slice(2)))
    assert frame["n"].dtype == np.int64


def sheet(rows, *merged):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "June's"
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(content)
    return content.getvalue()


CASES = [[str(20 + n), "ab"[n % 2]] for n in range(12)]


@pytest.mark.parametrize(
    ("name", "rows"), [("backslashes.xlsx", 40), ("two-stamps.xlsx", 40), ("merged.ods", 96)]
)
def test_sound_workbooks_with_quirks_are_read_whole(shared, rows_of, name, rows):
    _, *cases = rows_of(read_table(shared / "cases/workbooks" / name))
    assert len(cases) == rows and all(map(all, cases))


def test_a_workbook_may_have_its_parts_at_the_root(read):
    moved = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(sheet([["age", "y"], *CASES]))) as old,
        zipfile.ZipFile(moved, "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name.removeprefix("xl/"), old.read(name).replace(b"xl/", b""))
    assert read(moved.getvalue())[1:] == CASES


def test_the_margin_of_a_pivot_table_is_no_case(shared, read, refusal):
    assert "--skip-footer 1" in refusal((shared / "cases/workbooks/totals.xlsx").read_bytes())
    sizes = [["size", "price"], *([name, 9] for name in ("S", "M", "L", "XL", "XXL", "All"))]
    assert read(sheet(sizes))[-1] == ["All", "9"]


@pytest.mark.parametrize(
    "notes",
    [
        [["Staff survey"], ["Collected in May"]],
        [[None, "Staff survey"], [None, "Collected in May"]],
        [["Source:", "The office"], ["Note:", "Collected in May"]],
        [["Staff survey", None, None, "Page 1"], ["Collected in May"]],
    ],
)
def test_notes_above_a_narrow_table_are_not_its_header(read, said, notes):
    assert read(sheet([*notes, ["age", "y"], *CASES])) == [["age", "y"], *CASES]
    assert "left out 2 rows above the table" in said[0]


def test_merged_cells_show_how_deep_the_header_is(read):
    rows = [["Shop", "Sales", None], [None, "May", "June"], ["a", 1, 2], ["b", 3, 4]]
    assert read(sheet(rows, "A1:A2", "B1:C1"))[:2] == [
        ["Shop", "Sales May", "Sales June"],
        ["a", "1", "2"],
    ]


@pytest.mark.parametrize("cells", ["June's!B3:C15", "'June''s'!$B$3:$C$15", "1!b3:c15", "B3:C15"])
def test_a_range_of_cells_is_read_alone_with_its_own_row_numbers(table, rows_of, cells):
    framed = [
        ["x", *row, "x"] for row in [["x", "x"], ["x", "x"], ["age", "y"], *CASES, ["x", "x"]]
    ]
    found = table(sheet(framed), sheet=cells)
    assert rows_of(found) == [["age", "y"], *CASES] and found.line(0) == 4


def test_a_range_beyond_the_cells_is_refused(refusal):
    assert "no rows to read" in refusal(sheet([["age", "y"], *CASES]), sheet="E1:F9")


def test_an_old_workbook_with_a_password_is_not_called_damaged(refusal):
    start = bytes.fromhex("0908100000060500") + bytes(12)
    content = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(504) + start + bytes.fromhex("2f003600")
    assert "with a password" in refusal(content + bytes(1000))


def test_a_fraction_after_midnight_and_an_unknown_zone_keep_their_times(shared, said):
    folder = shared / "cases/stored-times"
    assert "2024-03-01 00:00:00.250000" in read_table(folder / "midnight.parquet").columns[0].cells
    assert read_table(folder / "unknown-zone.parquet").columns[0].cells[0].endswith("Z")
    assert '"Mars/Olympus" is not known' in said[0]


def test_a_footer_that_counts_no_rows_hides_none(read):
    content = io.BytesIO()
    pq.write_table(pa.table({"a": ["x"] * 37}), content)
    # In Thrift's compact form, the file's num_rows stands just before its list of row groups.
    assert content.getvalue().count(b"\x16\x4a\x19\x1c") == 1
    assert len(read(content.getvalue().replace(b"\x16\x4a\x19\x1c", b"\x16\x00\x19\x1c"))) == 38


def test_nor_is_an_open_document_with_one(refusal):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:encryption-data/>")
    assert "with a password" in refusal(content.getvalue())
