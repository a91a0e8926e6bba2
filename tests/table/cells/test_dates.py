from datetime import date, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgtool.table.cells.dates import parse_dates
from srgtool.table.read_options import ReadOptions
from srgtool.table.reader import read_batches
from srgtool.table.tables import Table, column_of


def parsed(*cells, order=None):
    table = Table((column_of("day", cells),), options=ReadOptions(date_order=order))
    return parse_dates(table, table.columns[0])


def days(text):
    return (datetime.fromisoformat(text) - datetime(1970, 1, 1)) / timedelta(days=1)


@pytest.mark.parametrize(
    "cell",
    ["2024-01-31", "2024/01/31", "2024.1.31", "20240131", "31/01/2024", "1/31/2024", "31.01.2024",
     "31. 1. 2024", "31-01-2024", "31/01/24", "31 Jan 2024", "31-JAN-24", "Jan 31, 2024",
     "Jan. 31 2024", "January 31st, 2024", "Wednesday, 31 January 2024", "31. Januar 2024",
     "31 janvier 2024", "31 de enero de 2024", "2024-Jan-31", "2024年1月31日", "2024년 1월 31일",
     "２０２４／０１／３１", "2024-01-31 00:00:00", "1/31/2024 12:00 AM"],
)  # fmt: skip
def test_a_spelling_gives_its_day(cell):
    found = parsed(cell)
    assert (found.values[0], found.doubt) == (days("2024-01-31"), None)


@pytest.mark.parametrize(
    ("cell", "moment"),
    [
        ("2024-01-31T14:05:09.25", "2024-01-31 14:05:09.25"),
        ("31.01.2024 14:05", "2024-01-31 14:05"),
        ("1/31/2024 2:05:09 p.m.", "2024-01-31 14:05:09"),
        ("2024-01-31T14:05:09Z", "2024-01-31 14:05:09"),
        ("2024-01-31 00:30:00+01:00", "2024-01-30 23:30"),
        ("Wed, 31 Jan 2024 14:05:09 -0530", "2024-01-31 19:35:09"),
        ("20240131T140509", "2024-01-31 14:05:09"),
        ("2024-03", "2024-03-01"),
        ("March 2024", "2024-03-01"),
        ("31/12/69", "1969-12-31"),
        ("31/12/68", "2068-12-31"),
    ],
)
def test_times_offsets_and_months(cell, moment):
    assert parsed(cell).values[0] == days(moment)


@pytest.mark.parametrize(
    "cell",
    ["2023-02-29", "2024-13-01", "31/31/2024", "1.2.10", "10-14", "1 2 30", "12:30", "soon", "2024",
     "31 Foo 2024", "2024-01-31 25:00", "555-12-3456", "Room 2024"],
)  # fmt: skip
def test_what_is_not_a_date_is_stray(cell):
    found = parsed("2024-02-29", cell, "n/a")
    assert found.stray.tolist() == [False, True, False]
    assert found.values[0] == days("2024-02-29") and np.isnan(found.values[1:]).all()


def test_seasons_are_not_months():
    assert parsed("2010-11", "2011-12", "2012-13").stray.all()


@given(
    st.lists(st.dates(date(1000, 1, 1)), min_size=1, unique=True),
    st.sampled_from([
        ("%Y-%m-%d", None), ("%d/%m/%Y", "dmy"), ("%m/%d/%Y", "mdy"), ("%d %B %Y", None),
        ("%a, %b %d, %Y", None), ("%Y%m%d", None),
    ]),
)  # fmt: skip
def test_formatted_dates_read_back(dates, form):
    found = parsed(*(day.strftime(form[0]) for day in dates), order=form[1])
    assert found.values.tolist() == [(day - date(1970, 1, 1)).days for day in dates]


def test_day_or_month_first_is_a_doubt_until_the_option_is_given():
    cells = ("01/01/2024", "01/02/2024")
    doubt = str(parsed(*cells).doubt)
    assert 'line 3: "day" has "01/02/2024"' in doubt and "--date-order" in doubt
    assert parsed(*cells, order="dmy").values[1] == days("2024-02-01")
    assert parsed(*cells, order="mdy").values[1] == days("2024-01-02")


def test_one_cell_settles_the_order_of_its_column():
    assert parsed("01/02/2024", "13/02/2024").values[0] == days("2024-02-01")
    assert parsed("01/02/2024", "02/13/2024").values[0] == days("2024-01-02")


def test_both_orders_in_a_column_are_a_doubt():
    assert "but also" in str(parsed("13/02/2024", "14/02/2024", "02/13/2024").doubt)


def test_short_years_are_noted_and_may_come_first(said):
    assert parsed("31/01/24", "30/02/24").stray.tolist() == [False, True]
    assert "is read as 2024-01-31" in said[0]
    cells = ("24/01/31", "24/02/05", "24/03/17")
    assert "--date-order ymd" in str(parsed(*cells).doubt)
    assert parsed(*cells, order="ymd").values[0] == days("2024-01-31")


def test_the_order_holds_from_batch_to_batch(saved, small_chunks):
    batches = list(read_batches(saved("day,y\n02/13/2024,a\n" + "01/02/2024,b\n" * 40)))
    found = [parse_dates(batch, batch.columns[0]) for batch in batches]
    assert len(found) > 2 and not any(batch.doubt for batch in found)
    assert found[-1].values.tolist() == [days("2024-01-02")]
