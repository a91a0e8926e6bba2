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
