import csv
import io
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgtool.table.reader import read_batches
from srgtool.table.writer import csv_writer, write_report_rows
from tests.text_tables import table_of

FORMULAS = [
    "=1+1",
    "+A1",
    "-2+3",
    "@SUM(A1)",
    "\t=1",
    " =1",
    "＝1",
    "-",
    "=a\nb",
    "-1+cmd|' /c'!A0",
]
HARMLESS = ["-5", "+3.5", "-1,5", "-1e-3", "-5%", "a=b", "", "1-2"]


def written(*tables, spreadsheet_safe=False):
    stream = io.BytesIO()
    write = csv_writer(stream, spreadsheet_safe)
    for table in tables:
        write(table)
    return stream.getvalue().decode()


def parsed(text):
    return list(csv.reader(io.StringIO(text, newline="")))


@given(st.integers(1, 4).flatmap(lambda n: st.lists(st.tuples(*[st.text()] * n), min_size=1)))
def test_the_csv_module_reads_back_any_text(rows):
    columns = {f"c{n}": cells for n, cells in enumerate(zip(*rows, strict=True))}
    assert parsed(written(table_of(columns))) == [list(columns), *map(list, rows)]


def test_cells_pass_through_as_they_were(saved, table, small_chunks):
    text = "a:nominal,b\n" + 'x,007\n x ,1.0\n"p,q",NA\n' * 20
    assert written(*read_batches(saved(text))) == text
    assert written(table(text)) == text


def test_many_distinct_cells_pass_through_and_pickle(table):
    text = "a,b\n" + "".join(f"{n}, é{n % 1500}\n" for n in range(200_000))
    whole = pickle.loads(pickle.dumps(table(text)))
    assert written(whole) == text
    cells = whole.columns[1].cells
    assert (len(cells), cells[7], cells[-1], cells[1:3]) == (1500, "é7", "é1499", ["é1", "é2"])
    assert "é9" in cells and " é9" not in cells


@pytest.mark.parametrize("cell", FORMULAS + HARMLESS)
def test_formulas_are_disarmed_in_reports_and_on_request(cell):
    safe = "'" + cell if cell in FORMULAS else cell
    table = table_of({cell: [cell], "n": ["1"]})
    assert parsed(written(table, spreadsheet_safe=True)) == [[safe, "n"], [safe, "1"]]
    assert parsed(written(table))[1] == [cell, "1"]
    report = io.BytesIO()
    write_report_rows([[cell, -0.5, 3, None]], report)
    assert parsed(report.getvalue().decode()) == [[safe, "-0.5", "3", ""]]


def test_a_safe_cell_cannot_be_split_at_a_semicolon():
    assert (
        written(table_of({"a": ["x;=1"], "b": ["y"]}), spreadsheet_safe=True) == 'a,b\n"x;=1",y\n'
    )
