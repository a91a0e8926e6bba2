import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgtool.table.cells.numbers import parse_numbers
from srgtool.table.read_options import ReadOptions
from srgtool.table.reader import read_batches
from tests.text_tables import table_of


def parsed(*cells, missing=()):
    table = table_of({"x": cells})
    return parse_numbers(table, table.columns[0], missing)


def first_column(table):
    return parse_numbers(table, table.columns[0])


@pytest.mark.parametrize(
    ("cell", "value", "unit"),
    [
        ("007", 7, None), ("+5", 5, None), ("-.5", -0.5, None), ("5.", 5, None),
        ("1.5E+03", 1500, None), ("1,5e-3", 0.0015, None), ("−3", -3, None),
        ("１２．５", 12.5, None),
        ("12,5", 12.5, None), ("0,125", 0.125, None), ("1234,567", 1234.567, None),
        ("1,234.5", 1234.5, None), ("1.234,5", 1234.5, None), ("1,234,567", 1234567, None),
        ("1.234.567", 1234567, None), ("1 234,5", 1234.5, None), ("1\u202f234", 1234, None),
        ("1'234.5", 1234.5, None), ("12,34,567", 1234567, None), ("(1,234.50)", -1234.5, None),
        ("12,50-", -12.5, None), ("12.5%", 12.5, "%"), ("12,5\xa0%", 12.5, "%"),
        ("$1,234.50", 1234.5, "$"), ("-$5", -5, "$"), ("$-5", -5, "$"), ("($5.00)", -5, "$"),
        ("1.234,50 €", 1234.5, "€"), ("R$ 9,90", 9.9, "R$"), ("CHF 1'000", 1000, "CHF"),
        ("72 kg", 72, "kg"), ("-3.5°C", -3.5, "°C"),
    ],
)  # fmt: skip
def test_a_spelling_gives_its_number(cell, value, unit):
    found = parsed(cell)
    assert (found.values[0], found.unit, found.doubt) == (value, unit, None)


@pytest.mark.parametrize(
    "cell",
    ["about 5", "5more", "10th", "4g", "1-2", "18-", "<0", "1,2,3", "1.2.3", "12 34", "10²",
     "½", "0x1F", "1_000", "info", "1e999", "2024-01-31", "12:30", "--5", "(5", "$", "-(5.0)"],
)  # fmt: skip
def test_what_is_not_a_number_is_stray(cell):
    found = parsed("1", cell)
    assert found.stray.tolist() == [False, True] and math.isnan(found.values[1])


def test_gaps_are_neither_numbers_nor_stray():
    found = parsed("", "?", "N/A", "NaN", "#DIV/0!", "-", "-999", "lost", missing=("-999", "lost"))
    assert np.isnan(found.values).all() and not found.stray.any()


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, unique_by=repr))
def test_printed_floats_read_back_exactly(numbers):
    assert parsed(*map(repr, numbers)).values.tolist() == numbers


@given(
    st.lists(st.integers(-(10**12), 10**12), min_size=1, unique=True),
    st.sampled_from([",.", ".,", " ,", "'.", "\xa0,"]),
    st.sampled_from(["{}", "${}", "{} €", "{}%"]),
)
def test_formatted_amounts_read_back_exactly(cents, marks, form):
    cells = [form.format(f"{n / 100:,.2f}".translate(str.maketrans(",.", marks))) for n in cents]
    assert parsed(*cells).values.tolist() == [n / 100 for n in cents]


def test_one_cell_settles_the_mark_of_its_column():
    assert parsed("1.234", "5,5").values.tolist() == [1234, 5.5]
    assert parsed("1,234", "5.5").values.tolist() == [1234, 5.5]


def test_a_cell_with_the_other_mark_is_stray():
    assert parsed("1.5", "2.5", "3,5").stray.tolist() == [False, False, True]


def test_three_decimals_in_a_plain_file_are_decimals(table, said):
    assert first_column(table("x,y\n1.234,a\n950,b\n")).values.tolist() == [1.234, 950]
    assert said == []


def test_commas_in_a_plain_file_are_thousands_with_a_note(table, said):
    assert first_column(table('x,y\n"1,234",a\n950,b\n')).values.tolist() == [1234, 950]
    assert "line 2" in said[0] and "--decimal comma" in said[0]


@pytest.mark.parametrize("text", ["x;y\n950;a\n1.234;b\n", 'x,y\n950,"1,5"\n1.234,2\n'])
def test_a_mark_that_nothing_settles_is_a_doubt(table, text):
    doubt = str(first_column(table(text)).doubt)
    assert 'line 3: "x" has "1.234"' in doubt and "--decimal" in doubt
    for decimal, value in (("point", 1.234), ("comma", 1234)):
        found = first_column(table(text, decimal=decimal))
        assert (found.values[1], found.doubt) == (value, None)


def test_another_column_settles_the_mark_with_a_note(table, said):
    assert first_column(table("x;y\n1.234;0,5\n")).values.tolist() == [1234]
    assert "--decimal point" in said[0]


def test_the_mark_holds_from_batch_to_batch(saved, small_chunks):
    batches = list(read_batches(saved("x;y\n1,5;a\n" + "1.234;b\n" * 60), ReadOptions()))
    assert len(batches) > 2
    assert {value for batch in batches for value in first_column(batch).values} == {1.5, 1234}


@pytest.mark.parametrize("cells", [("$5", "$6", "€7"), ("12%", "15%", "0.2")])
def test_two_units_in_a_column_are_a_doubt(cells):
    assert 'line 4: "x" is in' in str(parsed(*cells).doubt)


def test_measures_that_do_not_convert_are_never_mixed():
    assert parsed("6 kg", "1 km", "2 km").stray.all()
    assert parsed("1 year", "2 years").values.tolist() == [1, 2]
    assert parsed(*(f"{n} kg" for n in range(20)), "3 cm").stray.nonzero()[0].tolist() == [20]
