import pickle

import pytest

from srgtool.errors import InputError, UsageError
from srgtool.rules.row_filter import RowFilter
from tests.scheme.tables import scheme, table

ROWS = table(
    role="driver,Driver,rider,",
    age="25,70,,9",
    zip="00123,123,00123,9",
    seen="2024-01-01,2024-06-01,2023-01-01,2024-01-02",
    note="Late refund,all fine,no refund yet,ok",
)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("role = driver", [0, 1]),
        ("role != driver", [2]),
        ("NOT role = driver", [2, 3]),
        ("age between 9 and 25", [0, 3]),
        ("age is missing OR age = 70", [1, 2]),
        ("zip = 00123", [0, 2]),
        ("seen >= 2024-01-02", [1, 3]),
        ('"weekday of seen" in {Sat, Sun}', [1, 2]),
        ("note has Refund", [0, 2]),
        ("months > 200", [0, 1]),
    ],
)
def test_it_keeps_the_rows_that_meet_the_condition_in_any_batch(text, rows):
    where = pickle.loads(pickle.dumps(RowFilter(text, derive=["months = age * 12"])))
    assert where.kept(ROWS).nonzero()[0].tolist() == rows
    assert [n for n in range(4) if where.kept(ROWS.take(slice(n, n + 1)))[0]] == rows


def test_a_scheme_gives_names_and_orders_even_to_an_ignored_column_or_the_target():
    known = scheme(
        "role: {type: ordinal, values: [rider, driver]}", "age: ignore", head="target: role"
    )
    assert RowFilter("role > rider AND age < 30", known).kept(ROWS).tolist() == [1, 0, 0, 0]


@pytest.mark.parametrize("text", ["year = 2020", "price = 1.5", "day in {2024-02-01, 2024-03-01}"])
def test_a_number_or_a_date_is_equal_however_it_is_spelt(text):
    rows = table(year="2020.0,2021,2020", price="1.50,2,1.5", day="01/02/2024,13/02/2024,1/3/2024")
    assert RowFilter(text).kept(rows).tolist() == [True, False, True]


def test_it_asks_for_just_its_columns():
    where = RowFilter("role = x AND months > 1", derive=["months = age * 12"])
    assert where.columns(["age", "role", "zip"]) == {"role", "age"}
    assert where.columns(["Age", "role", "zip"]) == ["Age", "role", "zip"]


def test_mistakes_are_named():
    with pytest.raises(UsageError, match="--where: the line ends"):
        RowFilter("age >")
    with pytest.raises(InputError, match=r'no column "rol".\nDid you mean "role"'):
        RowFilter("rol = driver").kept(ROWS)


def test_the_model_is_that_of_the_rows_alone(srg, shared, tmp_path):
    data = shared / "cases/subset/in.csv"
    header, *lines = data.read_text().splitlines()
    drivers = [line for line in lines if line.startswith("driver,")]
    (tmp_path / "drivers.csv").write_text("\n".join([header, *drivers]) + "\n")
    learnt = srg("fit", data, "--where", "role = driver")
    assert f"left out {len(lines) - len(drivers):,} of" in learnt.err
    assert srg("show", stdin=learnt.out).out == srg("show", stdin=srg("fit", "drivers.csv").out).out


def test_an_error_has_the_line_of_the_file(srg, tmp_path):
    (tmp_path / "r.txt").write_text("IF n > 1 THEN a\n")
    rows = "k,n\nout,oops\nout,2\nin,1\nin,2\nin,oops\n"
    assert "line 6" in srg("predict", "r.txt", "--where", "k = in", stdin=rows, status=1).err
    assert "line 2" in srg("predict", "r.txt", "--where", "n > 1", stdin=rows).err
