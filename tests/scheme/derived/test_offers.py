from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgtool.encode.coded_table import encode_table
from srgtool.encode.decode import decode_table
from srgtool.errors import InputError
from srgtool.scheme.apply.column_choices import ColumnChoices
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.document.yaml_form import scheme_from_yaml
from srgtool.table.reader import read_table
from tests.scheme.tables import cells, headerless, read, scheme, table

PARTS = ["weekday of at", "month of at", "hour of at"]


def spaced(hours, form="%Y-%m-%d %H:%M", rows=60):
    moments = (datetime(2023, 1, 1) + timedelta(hours=hours * n) for n in range(rows))
    return table(at=[moment.strftime(form) for moment in moments], y=["a", "b"] * (rows // 2))


@given(st.lists(st.datetimes(datetime(1700, 1, 1), datetime(2300, 1, 1)), min_size=1, max_size=6))
def test_the_parts_are_those_of_the_calendar(moments):
    moments += [moment.replace(minute=0, second=0) for moment in moments]
    made = table(at=[moment.isoformat(timespec="seconds") for moment in moments] + [""])
    cases = apply_scheme(made, need_target=False, only=PARTS)
    expected = [(moment.isoweekday(), moment.month, moment.hour) for moment in moments]
    assert list(zip(*(read(cases, part) for part in PARTS), strict=True)) == [
        *expected,
        (None,) * 3,
    ]


@pytest.mark.parametrize(
    ("made", "offered"),
    [
        (spaced(173), PARTS),
        (spaced(24), ["weekday of at"]),
        (spaced(1), ["hour of at"]),
        (spaced(24 * 31, "%Y-%m-01"), ["month of at"]),
    ],
)
def test_a_date_offers_the_cycles_that_it_goes_round(made, offered):
    assert list(apply_scheme(made).attributes) == ["at", *offered]


@pytest.mark.parametrize(
    ("choices", "left"),
    [
        ({"ignore": "at"}, []),
        ({"ignore": "* of at"}, ["at"]),
        ({"only": "at", "ignore": "hour of at"}, ["at", *PARTS[:2]]),
        ({"only": "weekday of at"}, ["weekday of at"]),
        ({"ignore": "at", "types": {"hour of at": "cyclical"}}, ["hour of at"]),
    ],
)
def test_parts_follow_their_date_unless_they_are_named(choices, left):
    cases = apply_scheme(spaced(173), choices=ColumnChoices(**choices))
    assert list(cases.attributes) == left
    assert list(apply_scheme(spaced(173), cases.scheme).attributes) == left


def test_a_part_remembers_the_order_of_a_date_that_is_ignored():
    choices = ColumnChoices(only="month of at")
    learnt = apply_scheme(spaced(173, "%d/%m/%Y"), choices=choices).scheme
    for new in (table(at="01/02/2024"), headerless("01/02/2024")):
        assert read(apply_scheme(new, learnt, need_target=False, only=PARTS[1:2]), PARTS[1]) == [2]
    with pytest.raises(InputError, match='no column "at"'):
        apply_scheme(table(on="01/02/2024"), learnt, need_target=False, only=PARTS[1:2])


def test_encode_writes_only_the_parts_that_the_scheme_lists():
    made = table(at="2024-01-01,2024-01-07,")
    assert list(cells(encode_table(made)[0])) == ["at"]
    listed = scheme("day: {type: cyclical, source: at, part: weekday}", "hour of at: ignore")
    coded, fitted = encode_table(made, listed)
    assert cells(coded) == cells(made) | {"day": ["1", "7", ""]}
    assert cells(decode_table(coded, fitted)) == cells(made)


def test_a_draft_lists_the_parts_that_are_named(srg):
    options = ["--type", "weekday of at=cyclical", "--type", "hour of at=ignore"]
    drafted = scheme_from_yaml(srg("scheme", *options, stdin="at,y\n2024-01-01,a\n").out)
    parts = {attribute.part: attribute.type for attribute in drafted.attributes[2:]}
    assert parts == {"weekday": "cyclical", "hour": "ignore"}


@pytest.mark.parametrize(
    ("name", "rule", "undoing"),
    [
        ("derived/late", '"days from promised to delivered" > 0 THEN yes', "days from *"),
        (
            "code-parts/postcode",
            '"first 2 of postal_code" in {13, 17, 21, 25, 29, 33, 37, 41, 45, 49} THEN bad',
            "first * of postal_code",
        ),
        ("code-parts/point", '"latitude of location" <= 45.', "*itude of location"),
    ],
)
def test_what_is_derived_unasked_is_used_told_and_can_be_undone(srg, shared, name, rule, undoing):
    data = shared / f"cases/{name}.csv"
    learnt = srg("fit", data)
    assert rule in srg("show", stdin=learnt.out).out
    assert "Rules may also test" in learnt.err
    made = read_table(data)
    undone = apply_scheme(made, choices=ColumnChoices(ignore=undoing))
    for cases in (undone, apply_scheme(made, undone.scheme)):
        assert not any(column.attribute.derive for column in cases.columns.values())


@pytest.mark.parametrize(
    "form", ["{0}, {1}", "({0},{1})", "[{0}, {1}]", "{0} {1}", "POINT ({1} {0})", "POINT({1} {0})"]
)
def test_coordinates_are_two_numbers_in_each_usual_form(form):
    places = [(40 + n / 64, -70.5 - n / 64) for n in range(1, 31)]
    cases = apply_scheme(table(at=[form.format(*p) for p in places] + [""], y=["a"] * 31))
    assert list(cases.attributes) != ["at"]
    found = zip(read(cases, "latitude of at"), read(cases, "longitude of at"), strict=True)
    assert list(found) == [*places, (None, None)]


@pytest.mark.parametrize("name", ["customer_id", "amount", "ticket"])
def test_a_record_number_or_an_amount_has_no_start(name):
    cases = apply_scheme(
        table({name: [str(10_000 + 37 * n) for n in range(2000)], "y": ["a"] * 2000})
    )
    assert not any(attribute.derive for attribute in cases.scheme.attributes)
