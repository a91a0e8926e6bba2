"""Rows that are left out on request, a last line that is cut, and a table that changes."""

import os
from pathlib import Path

import pytest

import srgtool
from srgtool.api.inputs import as_batches
from srgtool.errors import InputError

RAGGED = "a,b\n1,x\n2,y,z\n3,x\n4\n5,y\n6,x\n7,y\n"
ROLES = "role,age\n" + "".join(f"{('driver', 'cook', 'cook')[n % 3]},{n}\n" for n in range(30))


def rows_in(table):
    return table.rows


def test_a_ragged_row_is_refused_with_a_way_on(read, refusal, said, small_chunks):
    assert "line 3" in refusal(RAGGED) and "--skip-bad-rows" in refusal(RAGGED)
    assert [row[0] for row in read(RAGGED, skip_bad_rows=True)] == list("a13567")
    assert said == ["t.csv: left out 2 bad rows, on lines 3, 5."]


def test_a_cell_after_the_last_delimiter_makes_a_bad_row_too(read, said):
    assert read("a,b\n1,x,\n2,y,z\n3,x,\n", skip_bad_rows=True)[1:] == [["1", "x"], ["3", "x"]]
    assert said == ["t.csv: left out 1 bad row, on line 3."]


@pytest.mark.parametrize(
    ("end", "warns"), [("y", True), ("", True), ("yes", False), ("y\n", False)]
)
def test_an_unfinished_last_line_with_a_new_value_gets_a_warning(read, said, end, warns):
    read("n,y\n" + "1,yes\n2,no\n" * 10 + f"3,{end}")
    assert any("line 22: the file may be cut short" in text for text in said) == warns


def test_where_keeps_line_numbers_and_drops_the_cells_of_other_rows(saved, said):
    table = srgtool.read_table(saved(ROLES), where="role = driver AND age > 20")
    assert [list(column.cells) for column in table.columns] == [["driver"], ["21", "24", "27"]]
    assert table.line(0) == 23 and said == ["--where left out 27 of the 30 rows of t.csv."]
    with pytest.raises(InputError, match="No row of"):
        srgtool.read_table("t.csv", where="age > 99")


@pytest.mark.parametrize("path", ["t.csv", "parts"])
def test_where_holds_in_every_pass_and_is_told_once(saved, said, small_chunks, path):
    saved(ROLES)
    header, *lines = ROLES.splitlines(keepends=True)
    os.mkdir("parts")
    for start in (0, 10, 20):
        Path(f"parts/{start}.csv").write_text(header + "".join(lines[start : start + 10]))
    batches = as_batches(path, where="role = driver AND age > 10")
    assert [batches.total(rows_in, {"role"}) for _ in range(2)] == [6, 6]
    assert said == [f"--where left out 24 of the 30 rows of {path}."]


@pytest.mark.parametrize("path", ["t.csv", "*.csv"])
def test_a_table_that_is_replaced_between_passes_is_refused(saved, small_chunks, path):
    Path("u.csv").write_text(ROLES)
    saved(ROLES)
    batches = as_batches(path)
    batches.total(rows_in)
    before = batches.checksum()
    Path("new").write_text(ROLES.replace("29", "92"))
    os.replace("new", "t.csv")
    with pytest.raises(InputError, match=r"t\.csv changed"):
        batches.total(rows_in)
    assert as_batches(path).checksum() != before
