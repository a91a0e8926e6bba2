from dataclasses import replace
from math import inf

import pytest

from srgtool.errors import InputError
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.document.plain_form import scheme_from_document, scheme_to_document
from srgtool.scheme.numerals import date_number
from srgtool.table.read_options import ReadOptions
from srgtool.table.reader import read_table
from srgtool.table.tables import Table
from tests.scheme.tables import read, scheme, table


def learnt(made):
    found = apply_scheme(made, need_target=False).scheme
    return scheme_from_document(scheme_to_document(found), "r.json")


def applied(old, new, said):
    known = learnt(table({name: cells.split("|") for name, cells in old.items()}))
    said.clear()
    made = table({name: cells.split("|") for name, cells in new.items()})
    return read(apply_scheme(made, known, need_target=False, only=["a"]), "a")


@pytest.mark.parametrize(
    ("old", "new", "expected", "words"),
    [
        ("2.752|1,5", "3.500|900", [3500, 900], None),
        ("2,752|1.5", "3,500", [3500], None),
        ("2,75|1,5", "3,500", [3.5], None),
        ("2,75|1,5", "3.500", [3500], "as in training"),
        ("2.752|1,5", "3.500|0.25", [3.5, 0.25], "It was a decimal comma in training"),
        ("13/01/2024", "01/02/2024", [date_number("2024-02-01")], None),
        ("01/13/2024", "01/02/2024", [date_number("2024-01-02")], None),
        ("13/01/2024", "01/31/2024", [date_number("2024-01-31")], "It was dmy in training"),
        ("60 months|36 months", "60", [60], None),
        ("60 months|36 months", "5 years", [60], 'Converted "years"'),
        ("$60|$36", "€5", [5], 'in "€", but the scheme has it in "$"'),
        ("$6M|$3K", "€5K", [5000], 'in "€", but the scheme has it in "$"'),
        ("$6M|$3K", "$2|$1.5B", [2, 1.5e9], 'Converted "B"'),
        ("2h 30m|1h 5m|3h", "90m|0h 6m", [1.5, 0.1], None),
        ("True|False", "1|0|TRUE|f", ["True", "False", "True", "False"], "Merged"),
        ("0|1", "true|FALSE|1.0", ["1", "0", "1"], "Merged"),
        ("y|n", "f", ["f"], None),
        ("yes|no|maybe", "1", ["1"], None),
    ],
)
def test_training_settles_what_a_new_table_leaves_open(old, new, expected, words, said):
    assert applied({"a": old}, {"a": new}, said) == expected
    assert [words in text for text in said] == [True] if words else not said


def test_another_column_can_show_that_the_decimal_mark_has_changed(said):
    old = {"a": "2.752|1,5", "b": "0,5|2"}
    assert applied(old, {"a": "3.500", "b": "0.5"}, said) == [3.5]
    assert applied(old | {"b": "0.5|2"}, {"a": "3.500", "b": "0.5"}, said) == [3500]


def test_the_users_option_outranks_the_memory():
    new = replace(table(a=["3.500"]), options=ReadOptions(decimal="point"))
    cases = apply_scheme(new, learnt(table(a=["2.752", "1,5"])), need_target=False, only=["a"])
    assert read(cases, "a") == [3.5]


def test_a_row_of_ones_is_not_taken_for_the_codes_of_flags(said):
    assert applied({"a": "True|False", "b": "True|False"}, {"a": "1", "b": "1"}, said) == ["True"]


def test_one_table_may_spell_a_flag_in_several_ways():
    cases = apply_scheme(table(a="True,True,TRUE,1,False,False,0"), need_target=False)
    assert read(cases, "a") == ["True"] * 4 + ["False"] * 3


def test_shapes_and_padding_tell_an_export_what_to_read(tmp_path):
    path = tmp_path / "t.csv"
    path.write_text(
        'n,d,k\n"1,200.5 kg",31-Jan-2024,\xa0a\n7,2024-02-01T10:00:00.123 UTC,b\t\n0.5,, c\n'
    )
    n, d, k = (attribute.reading for attribute in learnt(read_table(path)).stored)
    assert n.shapes == ("9,9.9 kg",)
    assert d.shapes == ("99-a-9999", "9999-99-99T99:99:99.9 UTC")
    assert (n.padding, k.padding) == ("", "\t\xa0")


def test_infinity_lies_beyond_every_number_and_bin():
    made = table(a="1.5,inf,-Infinity,∞,12")
    assert read(apply_scheme(made, need_target=False), "a") == [1.5, inf, -inf, inf, 12]
    binned = scheme("a: {type: interval, bins: {start: 0, width: 10}}")
    low, high = "under 10", "10 or more"
    assert read(apply_scheme(made, binned, need_target=False), "a") == [low, high, low, high, high]


def test_infinity_is_no_point_of_a_cycle_no_weight_and_no_quantity_to_predict():
    made = table(k="p,q", a="1,inf")
    cycle = scheme("a: {type: cyclical, period: 7}")
    for options in ({"scheme": cycle, "target": "k"}, {"weight": "a"}, {"quantity": True}):
        with pytest.raises(InputError, match=r"(?s)line 3.*finite"):
            apply_scheme(made, **options)


def test_a_code_that_arrives_as_a_stored_number_is_found():
    known = learnt(table(a="02134,007,07"))
    (column,) = table(a="2134,7").columns
    new = Table((replace(column, native=True),))
    assert read(apply_scheme(new, known, need_target=False, only=["a"]), "a") == ["02134", "7"]
