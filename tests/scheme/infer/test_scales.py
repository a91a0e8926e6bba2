import random
from dataclasses import replace

import pytest

from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.document.yaml_form import scheme_from_yaml
from srgtool.scheme.infer.draft import draft_scheme
from srgtool.scheme.model import Scheme
from srgtool.table.reader import read_table
from srgtool.table.tables import Table
from tests.scheme.tables import read, scheme, table


def inferred(steps):
    cells = steps * 2
    random.Random(0).shuffle(cells)
    return apply_scheme(table(a=cells), need_target=False).scheme.find("a")


@pytest.mark.parametrize(
    "order",
    [
        "Strongly disagree|Somewhat disagree|Neither agree nor disagree|Agree|Strongly agree",
        "Extremely dissatisfied|Slightly dissatisfied|Neutral|Moderately satisfied|Very satisfied",
        "Very unfavorably|Neither favorably nor unfavorably (neutral)|Somewhat favorably",
        "Very dissatisfied|Dissatisfied|Somewhat dissatisfied",
        "Not at all important|Slightly important|Moderately important|Important|Very important",
        "Not at all likely|Not so likely|Somewhat likely|Very likely|Extremely likely",
        "No, not at all rude|Yes, somewhat rude|Yes, very rude",
        "Much worse|Worse|About the same|Somewhat better|Much better",
        "Definitely not|Probably not|Might or might not|Probably yes|Definitely yes",
        "Never|Once in a while|About half the time|Usually|Always",
        "Never|Once a year or less|Once a month or less|A few times per month|Every day",
        "1 - Poor|2 - Fair|3 - Good|4 - Excellent",
        "1 - Not at all|2|3|4|5 - A lot",
        "Low risk|Medium risk|High risk",
        "X-Small|Small|Medium|Large|X-Large",
        "Less than high school degree|High school degree|Some college or Associate degree"
        "|Bachelor degree|Graduate degree",
        "Preschool|7th-8th|9th|11th|HS-grad|Some-college|Assoc-voc|Masters|Doctorate",
        "none|1|2 to 4|more than 4",
        "Under 3 months|3-6 months|7-11 months|1-2 years|More than 2 years",
        "6 months|1 year|2 years",
        "$0 - $24,999|$25,000 - $49,999|$150,000+",
        "-10 to -1|0-9|10 or more",
        "[0-10)|[10-20)|[90-100)",
        "Disagree strongly|Disagree a little|Neutral / No opinion|Agree a little|Agree strongly",
        "Disagree.|Neutral.|Agree.",
        "Slightly disappointed|Somewhat disappointed|Very disappointed",
        "Not at all dissatisfied|Somewhat dissatisfied|Very dissatisfied",
        "Stage I|Stage II|Stage IV",
        "Never|Once|2-3 times|4 or more times",
        "Less than a year|One to two years|More than 5 years",
        "$10K-$50K|$500K-$1M|$1-5M|$5M-$1.5bn",
        "500m-900m|1000m-2000m|over 2000m",
        "100-999|1.000-1.999|2.000-2.999",
        "0-1|1.001-1.500|2+",
    ],
)
def test_a_scale_is_ordinal_in_its_order(order):
    attribute = inferred(order.split("|"))
    assert (attribute.type, "|".join(attribute.levels)) == ("ordinal", order)


@pytest.mark.parametrize(
    "cells",
    [
        "No|No internet service|Yes",
        "not|notvery|somewhat|very",
        "very good|very late|somewhat red",
        "1. Married|2. Single|3. Widowed",
        "Big 10|Big 12|Pac-12",
        "1-2 kg|3-4 lb|5-6 kg",
        "Yes|No|Don't know",
    ],
)
def test_words_that_only_resemble_a_scale_stay_nominal(cells):
    assert inferred(cells.split("|")).type == "nominal"


@pytest.mark.parametrize("order", ["Disagree|Neutral|Agree", "none|1-2|3+", "1|2|3|4|5"])
def test_an_answer_off_the_scale_is_a_gap(order, said):
    steps = order.split("|")
    cells = [*steps, "Don't know", "n/a"] * 3
    made = table(a=cells, y=["p"] * len(cells))
    drafted = scheme_from_yaml(draft_scheme(made).to_yaml())
    for given in (None, drafted):
        cases = apply_scheme(made, given, need_target=False)
        assert cases.scheme.find("a").type == "ordinal"
        assert read(cases, "a") == [*steps, None, None] * 3
    assert any('"Don\'t know", "n/a" as missing' in text for text in said)


def test_a_stray_full_stop_is_another_spelling():
    attribute = inferred(["Agree", "Agree", "Agree.", "Neutral", "Disagree"])
    assert (attribute.type, attribute.levels) == ("ordinal", ("Disagree", "Neutral", "Agree"))
    new = apply_scheme(table(a="Neutral."), Scheme((attribute,)), need_target=False, only=["a"])
    assert read(new, "a") == ["Neutral"]


def test_a_class_is_never_made_a_gap():
    classes = ["low", "medium", "high", "unknown"]
    assert read(apply_scheme(table(a="p,q,p,q", y=classes)), "y") == classes


@pytest.mark.parametrize("direction", [1, -1])
def test_a_step_that_training_lacked_has_its_place(direction):
    known = scheme(
        f"a: {{type: ordinal, open_scale: true, values: {['Disagree', 'Agree'][::direction]}}}"
    )
    new = table(a="Strongly agree,Neutral,purple")
    column = apply_scheme(new, known, need_target=False, only=["a"]).columns["a"]
    assert column.attribute.levels[::direction] == (
        "Disagree",
        "Neutral",
        "Agree",
        "Strongly agree",
    )
    assert column.levels[-1] == "purple"


def test_a_guessed_scale_is_open_and_a_listed_one_is_closed():
    guessed = apply_scheme(table(a="low,high,very high"), need_target=False).scheme
    listed = scheme("a: {type: ordinal, values: [low, high, very high]}")
    for known, position in ((guessed, 1), (listed, 3)):
        cases = apply_scheme(table(a="medium"), known, need_target=False, only=["a"])
        assert cases.columns["a"].levels.index("medium") == position


def test_a_word_that_recurs_among_a_few_numbers_is_a_category():
    assert inferred(["9", "10", "11", "12"] * 100 + ["other"] * 2).type == "nominal"


def test_nominal_values_sort_naturally():
    assert inferred(["v10", "V1", "v2", "w"]).levels == ("V1", "v2", "v10", "w")


def test_value_labels_and_declared_gaps_also_read_an_export_in_codes():
    codes = {"bad": "1", "fine": "3", "Don't know": "8"}
    (column,) = table(a=["fine", "bad", "Don't know", ""]).columns
    labelled = replace(column, order=tuple(codes), label_codes=codes, missing=("9",))
    cases = apply_scheme(Table((labelled,)), need_target=False)
    exported = apply_scheme(table(a="3,1,8,9"), cases.scheme, need_target=False, only=["a"])
    assert read(cases, "a") == read(exported, "a") == ["fine", "bad", None, None]


def test_the_made_up_survey_is_ordinal_throughout(shared):
    cases = apply_scheme(read_table(shared / "cases/scales/in.csv"))
    assert {column.attribute.type for column in cases.attributes.values()} == {"ordinal"}
