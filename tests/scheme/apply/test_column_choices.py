import pytest

from srgtool.errors import InputError, UsageError
from srgtool.scheme.apply.column_choices import ColumnChoices
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.document.yaml_form import scheme_from_yaml
from tests.scheme.tables import read, scheme, table

VISITS = {"lab a": "1,2,3", "lab b": "4,5,6", "ward, bed": "7,8,NA", "id": "a,b,c", "y": "p,q,p"}


def chosen(given=None, target=None, **choices):
    return apply_scheme(table(VISITS), given, target=target, choices=ColumnChoices(**choices))


@pytest.mark.parametrize(
    ("choices", "left"),
    [
        ({"ignore": ["LAB*"]}, ["ward, bed"]),
        ({"ignore": "lab a,lab b"}, ["ward, bed"]),
        ({"ignore": ["ward, bed", "*a"]}, ["lab b"]),
        ({"only": ["lab*"], "ignore": ["lab b"]}, ["lab a"]),
        ({"only": ["id"]}, ["id"]),
        ({"types": {"id": "nominal", "lab*": "ignore"}}, ["ward, bed", "id"]),
    ],
)
def test_columns_are_chosen_by_name_list_and_wildcard(choices, left):
    cases = chosen(**choices)
    assert list(cases.attributes) == left
    assert cases.scheme.target == "y"


def test_the_target_survives_a_wildcard_but_cannot_be_ignored_by_name():
    assert list(chosen(target="y", ignore=["*"]).columns) == ["y"]
    assert chosen(ignore=["y,id"]).scheme.target == "ward, bed"
    with pytest.raises(UsageError, match="both the target and ignored"):
        chosen(target="y", ignore=["y"])


def test_an_unknown_column_or_type_is_named():
    with pytest.raises(InputError, match=r'"labb", which --only names\.\nDid you mean "lab b"'):
        chosen(only=["labb"])
    with pytest.raises(UsageError, match='cannot be "prose"'):
        chosen(types={"id": "prose"})


def test_a_type_overrules_the_guess_and_the_scheme():
    cases = chosen(scheme("lab a: ratio"), types={"lab a": "ordinal", "ward, bed": "nominal"})
    assert cases.scheme.find("lab a").type == "ordinal"
    assert read(cases, "ward, bed") == ["7", "8", None]


def test_only_a_scheme_or_a_spelt_out_name_vouches_for_a_column():
    assert chosen(types={"lab a": "nominal"}).vouched == set()
    assert chosen(scheme("lab a: ratio"), only=["lab*", "id"]).vouched == {"id"}
    assert chosen(scheme("lab a: ratio"), only=["lab*", "id"]).stated == {"lab a", "id"}
    assert chosen(scheme("lab a: {type: ratio, trusted: true}")).vouched == {"lab a"}


@pytest.mark.parametrize(
    ("heading", "cells", "is_quantity"),
    [
        ("price", [n * 1500 for n in range(30)] * 2, True),
        ("y", [n / 4 for n in range(12)] * 3, True),
        ("y:ratio", [1, 2, 3] * 9, True),
        ("stars", [1, 2, 3, 4, 5] * 9, False),
        ("y", list(range(1, 27)) * 4, False),
        ("class", [n * 7 for n in range(30)] * 2, False),
        ("price:ordinal", [n * 1500 for n in range(30)], False),
    ],
)
def test_a_target_is_a_quantity_only_if_it_plainly_is(heading, cells, is_quantity):
    made = table({"x": ["a"] * len(cells), heading: cells})
    cases = apply_scheme(made, quantity=None)
    assert (cases.quantity is not None, cases.target is None) == (is_quantity, is_quantity)
    assert apply_scheme(made).quantity is None
    assert apply_scheme(made, quantity=True).quantity.values.tolist() == cells


def test_a_scheme_decides_what_the_target_is():
    made = table(x=["a"] * 30, y=[n * 1.5 for n in range(30)])
    for entry in ("y: ordinal", "y: {type: ratio, bins: [9]}"):
        assert apply_scheme(made, scheme(entry), quantity=None).quantity is None
    with pytest.raises(InputError, match='line 2: the target "y" must be a quantity'):
        apply_scheme(table(VISITS), quantity=True)


def test_scheme_takes_the_choices_and_bins_a_target(srg):
    rows = "area,k,price\n" + "".join(f"{n % 7},a,{n * 9000}\n" for n in range(30))
    edits = ["--target", "price", "--edges", "price=150000", "--ignore", "k"]
    for more in ([], ["--type", "price=ratio"]):
        drafted = scheme_from_yaml(srg("scheme", *edits, *more, stdin=rows).out)
        assert drafted.find("price").levels == ("under 150000", "150000 or more")
        assert drafted.find("k").type == "ignore"


def test_a_word_among_numbers_has_ways_out_without_a_scheme(said):
    made = table(rain=[*range(0, 95, 5), "T"] * 2, y=["p", "q"] * 20)
    assert read(apply_scheme(made), "rain")[18:20] == [90, None]
    cases = apply_scheme(made, choices=ColumnChoices(types={"rain": "ratio"}))
    assert read(cases, "rain")[18:20] == [90, None]
    assert 'Read "T" in "rain" as missing, in 2 rows.' in said
    with pytest.raises(InputError, match='the cell is "p"'):
        apply_scheme(made, target="rain", choices=ColumnChoices(types={"y": "ratio"}))
