import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgtool.errors import InputError
from srgtool.scheme.apply.column_choices import ColumnChoices
from srgtool.scheme.apply.scheme_check import check_scheme
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.document.yaml_form import scheme_from_yaml
from srgtool.scheme.infer.draft import draft_scheme
from srgtool.table.tables import Table
from tests.scheme.tables import read, scheme, table


def padded(name, cells):
    return table({name: cells, "other": ["x"] * len(cells), "class": ["x"] * len(cells)})


def drawn(population, count, **weights):
    return random.Random(0).choices(population, k=count, **weights)


@pytest.mark.parametrize(
    "cells",
    [
        ["250.00", "250.0", "401.9", "428.0", "038.9"],
        ["3.1", "3.10", "3.11", "3.2", "3.9"],
        [*map(str, range(400, 440)), "V57"],
        [f"{n:05}" for n in range(2134, 99_000, 1500)],
    ],
)
def test_codes_are_nominal_and_keep_their_spelling(cells, said):
    assert read(apply_scheme(padded("a b", cells * 3)), "a b") == cells * 3
    assert any("--type 'a b=ratio'" in text for text in said)


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("a", [f"{n:06}" for n in drawn(range(3000), 200)]),
        ("departure", [f"{h:02}{m:02}" for h in range(6, 22) for m in (5, 30)]),
        ("price", ["2.5", "2.50", "3", "4.25", "5.75"] * 3),
        ("a", ["2.5", "2.50", "3.5", "3.50", "4.1", "4.10"] * 3),
    ],
)
def test_zeros_that_only_pad_a_quantity_leave_it_a_number(name, cells):
    assert read(apply_scheme(padded(name, cells)), name) == list(map(float, cells))


@pytest.mark.parametrize(
    ("name", "cells", "ignored"),
    [
        ("EmployeeNumber", random.Random(0).sample(range(1, 4000), 2000), True),
        ("patient_nbr", drawn(drawn(range(10**8), 300), 2000), True),
        (
            "Ticket",
            drawn([*map(str, range(2600, 3300)), *(f"PC {n}" for n in range(200))], 2000),
            True,
        ),
        ("parcel no", drawn(range(10**6), 2000), True),
        ("number_of_visits", drawn(range(5000), 2000), False),
        ("visit_number", drawn(range(1, 30), 2000), False),
        ("order_number", drawn(range(1, 200), 2000, weights=[0.96**n for n in range(199)]), False),
        ("store_id", drawn(range(1, 9), 2000), False),
    ],
)
def test_a_record_number_is_judged_alike_in_any_sample(name, cells, ignored):
    made, rng = padded(name, cells), np.random.default_rng(0)
    for rows in (2000, 400, 60):
        sample = made.take(rng.permutation(2000)[:rows])
        assert (name not in apply_scheme(sample).columns) == ignored


@pytest.mark.parametrize(
    ("rest", "code", "noted"),
    [
        (range(300, 800, 7), -999, True),
        (range(300, 800, 7), 9999, True),
        (range(0, 400, 7), -1, True),
        (range(18, 95), 99, False),
        (range(-5, 6), -9, False),
        (range(300, 800, 7), 5000, False),
    ],
)
def test_a_likely_code_for_a_gap_gets_a_note_and_stays(rest, code, noted, said):
    cells = [*rest, *[code] * 5]
    assert read(apply_scheme(padded("a", cells)), "a") == cells
    assert any(f"--missing={code}" in text for text in said) == noted


SLIPS = {
    "a": [*range(0, 90, 3), "twelve"],
    "b": ["oops", *range(0, 90, 3)],
    "c": ["€5", *(f"${n}" for n in range(30))],
    "y": ["p"] * 31,
}


def test_every_unreadable_column_is_reported_in_one_run():
    with pytest.raises(InputError) as refusal:
        apply_scheme(table(SLIPS), scheme("a: ratio", "b: ratio"))
    for words in ("3 columns", 'line 32: "a"', "--type c=nominal", 'line 2: "b"', '"c" is in $'):
        assert words in str(refusal.value)


def test_a_draft_fits_its_own_table(said):
    drafted = scheme_from_yaml(draft_scheme(table(SLIPS)).to_yaml())
    assert check_scheme(table(SLIPS), drafted).faults == ()
    assert read(apply_scheme(table(SLIPS), drafted), "a")[-2:] == [87, None]
    assert any('line 32: "a"' in text and "as missing" in text for text in said)


ODD = [
    "V57",
    "007",
    "3.10",
    "3.1",
    "inf",
    "-999",
    "n/a",
    "Don't know",
    "5+",
    "$4",
    "7 kg",
    "1;2",
    "x",
]


@given(st.lists(st.sampled_from(ODD), max_size=6), st.integers(1, 30))
def test_any_draft_fits_and_can_be_learnt_from(odd, plain):
    made = padded("a", [*odd, *range(1, 2 * plain, 2)] * 2)
    drafted = scheme_from_yaml(draft_scheme(made).to_yaml())
    assert check_scheme(made, drafted).faults == ()
    assert apply_scheme(made, drafted).scheme.find("a").type == drafted.find("a").type


def test_a_top_heading_finds_its_column():
    gender, y = table({"Gender Response": "f,m", "y": "p,q"}).columns
    made = Table((replace(gender, alias="Gender"), y))
    assert apply_scheme(made, target="gender").scheme.target == "Gender Response"
    assert not apply_scheme(made, choices=ColumnChoices(ignore="Gender")).attributes
    assert read(apply_scheme(made, scheme("Gender: nominal")), "Gender") == ["f", "m"]


def test_only_a_name_that_the_user_gives_is_ambiguous():
    first, second, y = table(a="1,2", a_2="3,4", y="p,q").columns
    made = Table((first, replace(second, repeat_of="a"), y))
    assert list(apply_scheme(made, apply_scheme(made).scheme).attributes) == ["a", "a_2"]
    choices = ColumnChoices(ignore="a")
    for options in ({"target": "a"}, {"choices": choices}, {"scheme": scheme("a: ratio")}):
        with pytest.raises(InputError, match="2 different columns"):
            apply_scheme(made, **options)
