"""Rules meet tables that are not quite the ones that they were learnt from."""

from dataclasses import replace

import pytest

from srgtool.errors import InputError
from srgtool.rules.binding.bind import bind
from srgtool.rules.binding.checked_clauses import resolve_rules
from srgtool.rules.formats.text_form import rules_to_text
from srgtool.rules.model_files import parse_rules
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.document.plain_form import scheme_from_document
from srgtool.table.tables import Table, column_of
from tests.rules import clinic
from tests.rules.predicting import predictions
from tests.text_tables import table_of


def classes(text, scheme=None, **columns):
    return predictions(parse_rules(text), table_of(columns, "t.csv"), scheme)


def scheme_of(**attributes):
    return scheme_from_document({"attributes": attributes}, "the scheme")


def headerless(*cells):
    columns = (column_of(f"column{n}", list(texts)) for n, texts in enumerate(cells, 1))
    return Table(tuple(columns), has_header=False)


def test_columns_are_found_by_name_in_any_order_and_letter_case():
    columns = clinic.columns(50)
    shuffled = {name.upper(): columns[name] for name in sorted(columns) if name != "outcome"}
    for rule_set in map(clinic.rule_set, range(10)):
        expected = predictions(rule_set, table_of(columns))
        assert predictions(rule_set, table_of({"id": ["1"] * 50, **shuffled})) == expected


def test_binding_twice_changes_nothing():
    table = clinic.table(20)
    bound, cases = bind(parse_rules("IF x1=3 & x8>1 THEN w"), table, clinic.SCHEME)
    assert bind(bound, table, cases.scheme)[0].rules == bound.rules


def test_a_list_makes_a_column_of_numbers_nominal():
    assert classes("IF zip = 007 THEN p", zip=["007", "7", "70"]) == ["p", None, None]


def test_the_rules_spelling_of_a_value_or_class_holds_for_the_table():
    table = table_of({"n": ["1.0", "2.0"], "hue": ["RED", "red"], "y": [">50K.", "no."]})
    bound, cases = bind(parse_rules("IF n = 1 AND hue = Red THEN >50K\nELSE No"), table)
    assert predictions(bound, table) == [">50K", "No"]
    assert cases.target.levels[cases.target.codes[0]] == ">50K"


def test_a_fraction_after_an_equals_sign_is_said_to_be_text(said):
    assert classes("IF n = 1.5 THEN p", n=["1.5", "1.50"]) == ["p", None]
    assert said[0].startswith('Compared "n" as text')


def test_all_columns_are_typed_on_request_without_a_word_of_schemes(said):
    table = table_of({"a": ["x", "y"], "b": ["u", "v"], "y": ["p", "e"]})
    rule_set = parse_rules("TARGET y\nIF a = x THEN p")
    assert list(bind(rule_set, table)[1].columns) == ["a", "y"]
    assert list(bind(rule_set, table, all_columns=True)[1].columns) == ["a", "b", "y"]
    assert not said


def test_a_bound_makes_a_column_numeric_even_if_it_looks_like_an_id_or_is_empty():
    assert classes("IF id > 48 THEN p", id=[str(n) for n in range(1, 51)]).count("p") == 2
    assert classes("IF n > 1 THEN p", n=["", "NA"]) == [None, None]


def test_dates_and_ordered_words_need_no_scheme():
    assert classes("IF d < 2024-02-01 THEN p", d=["31 Jan 2024", "1 Feb 2024"]) == ["p", None]
    assert classes("IF s >= medium THEN p", s=["high", "low", "medium"]) == ["p", None, "p"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\nIF odour = a THEN p", 'line 2: t.csv has no column "odour".\nDid you mean "odor"'),
        ("IF x9 = 1 THEN p", 'no column "x9"'),
        ("\nIF odor > 1 THEN p", 'line 2: "odor" is nominal'),
        ("\nIF odor > a THEN p", 'line 2: "odor" is nominal'),
        ("IF n = 1 OR n > 1 THEN p", '"n" is ratio'),
        ("IF n from 1 to 2 THEN p", "nothing gives its period"),
    ],
)
def test_rules_that_do_not_fit_the_table(text, message):
    with pytest.raises(InputError, match=message):
        classes(text, odor=["a", "n", "a"], n=["1", "2", "2"])


def test_a_value_or_class_that_never_occurs_is_named_once_over_batches(said):
    rules = parse_rules("IF odor = almnd THEN poisonus")
    table = table_of({"odor": ["almond", "none"] * 2, "class": ["poisonous", "edible"] * 2})
    for batch in (slice(0, 2), slice(2, 4)):
        bind(rules, table.take(batch))
    assert len(said) == 3
    assert "last column" in said[0]
    assert said[1].endswith('Did you mean "almond"?')
    assert said[2].endswith('Did you mean "poisonous"?')


def test_numbers_and_codes_apply_to_a_coded_table_without_its_scheme():
    cells = {"class": "121", "a": "212", "b": "313"}
    table = Table(tuple(column_of(name, list(texts), "nominal") for name, texts in cells.items()))
    assert predictions(parse_rules("TARGET class\nIF x2=3 THEN 1"), table) == ["1", None, "1"]


def test_a_code_is_never_made_up_from_the_table(said):
    assert classes("IF x1=1 THEN p", odor=["a", "n"], y=["p", "e"]) == [None, None]
    assert any('"odor" the value "1", not found' in line for line in said)


def test_numbers_follow_the_table_when_the_scheme_has_only_some_columns():
    scheme = scheme_of(b={"type": "nominal", "values": ["u", "v"]})
    assert classes("IF x2=2 THEN p", scheme, a=["v", "u"], b=["u", "v"]) == [None, "p"]


def test_a_given_scheme_has_the_last_word_on_cells():
    text = "IF a = almond THEN p\nATTRIBUTE a {type: nominal, values: {a: almond, n: none}}"
    german = scheme_of(a={"type": "nominal", "values": {"m": "almond", "a": "none"}})
    assert classes(text, a=["a", "m"]) == ["p", None]
    assert classes(text, german, a=["a", "m"]) == [None, "p"]


def test_the_scheme_of_training_does_not_undo_what_training_settled():
    scheme = scheme_of(n={"type": "ratio", "bins": {"start": 0, "width": 10}})
    learnt = apply_scheme(table_of({"n": ["5", "25"], "y": ["e", "p"]}), scheme).scheme
    rule_set = parse_rules('IF n = "20 or more" THEN p', scheme=learnt)
    assert predictions(rule_set, table_of({"n": ["-5", "95"]}), scheme) == [None, "p"]


def test_a_table_without_a_header_takes_the_schemes_order_with_or_without_the_target():
    scheme = replace(scheme_of(y="nominal", a="nominal", b="nominal"), target="y")
    rule_set = parse_rules("IF a = u THEN p", scheme=scheme)
    assert predictions(rule_set, headerless("pe", "uv", "vu")) == ["p", None]
    assert predictions(rule_set, headerless("uv", "vu")) == ["p", None]


def test_the_attribute_lines_of_a_text_do_not_name_columns_by_position():
    text = "IF a = u THEN p\nATTRIBUTE y {type: nominal}\nATTRIBUTE a {type: nominal}"
    with pytest.raises(InputError, match="--scheme"):
        predictions(parse_rules(text), headerless("uv", "vu"))


def test_another_target_keeps_the_names_of_the_classes():
    table = table_of({"odor": ["a"], "truth": ["w"]})
    rule_set = parse_rules("IF odor = a THEN w", scheme=clinic.SCHEME)
    bound, cases = bind(rule_set, table, target="truth")
    assert (bound.target, cases.target.levels[cases.target.codes[0]]) == ("truth", "well")


def test_resolving_against_a_whole_scheme():
    resolved = resolve_rules(parse_rules("IF x1=3 & x6>=3 THEN w"), clinic.SCHEME)
    assert "IF odor = none AND grade >= C THEN well" in rules_to_text(resolved)
    with pytest.raises(InputError, match=r'no attribute "grad".\nDid you mean "grade"'):
        resolve_rules(parse_rules("IF grad = A THEN w"), clinic.SCHEME)
