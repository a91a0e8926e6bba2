"""Scorecards: what they say, their two forms, and the table for filling one in by hand."""

import json
import math
import random
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from srgtool.errors import InputError, SrgError
from srgtool.rules.binding.bind import bind
from srgtool.rules.boxes import boxes_text
from srgtool.rules.cards.bands import total_range
from srgtool.rules.formats.json_form import rules_to_document, rules_to_json
from srgtool.rules.formats.text_form import rules_to_text
from srgtool.rules.model_files import parse_rules, read_rules
from srgtool.rules.ruleset import RuleSet, with_ids
from srgtool.rules.scorecard import CreditScale, PerUnit, PointRule, Scorecard
from srgtool.rules.training_counts import answers_of, with_card_counts
from tests.rules import clinic
from tests.rules.formats.schemas import validator
from tests.rules.formats.test_round_trips import AWKWARD
from tests.text_tables import table_of

PATIENTS = {
    "ward": ["intensive care", "day", "day"],
    "age": ["80", "25", ""],
    "smoker": ["yes", "no", "yes"],
}
SCALE = "\nSCALE 0 + 1 a point"


def answers(card, table):
    return answers_of(*bind(card, table, need_target=False))


def random_card(seed):
    dice, link = random.Random(seed), ["logit", "softmax", "identity", "log", "ordinal"][seed % 5]
    levels = clinic.SCHEME.find("outcome").levels
    classes = {"logit": (f"not {levels[1]}", levels[1]), "softmax": levels, "ordinal": levels}.get(
        link, ()
    )
    columns = len(levels) if link == "softmax" else 1
    rules = [
        PointRule(
            clinic.condition(dice, dice.choice([0, 0, 2])),
            tuple(float(dice.randint(-4, 4)) for _ in range(columns)),
            per=PerUnit("dose", -1, 2.5, 0.3, seed % 3 * 0.15)
            if not classes and dice.random() < 0.3
            else None,
        )
        for _ in range(dice.randint(0, 7))
    ]
    intercept = tuple(dice.uniform(-1, 1) for _ in range(columns))
    costs = tuple(dice.choice([1.0, 2.5]) for _ in classes) if seed % 3 and classes else None
    target = "outcome" if classes else "cost"
    return Scorecard(
        target,
        with_ids(rules),
        link,
        intercept,
        0.3,
        classes,
        link == "logit",
        costs,
        clinic.SCHEME,
        bounds=(0.5, dice.choice([2.0, math.inf])) if seed % 2 and not classes else None,
        cutoffs=(-1.5, 2.0) if link == "ordinal" else (),
        credit=CreditScale(20, 500, 19) if seed % 2 and link == "logit" else None,
    )


@pytest.fixture(params=["json", "txt"])
def sample(root, request):
    def answered(name, version=1):
        card = read_rules(root / f"tests/formats/points-v{version}{name}.{request.param}")
        return answers(card, table_of(PATIENTS))

    return answered


def test_the_sample_for_one_class(sample):
    said = sample("")
    risks = [1 / (1 + math.exp(2.9 - 0.25 * total)) for total in (6 + 4 + 3, -2, 0)]
    assert said.probabilities[:, 1] == pytest.approx(risks)
    assert said.labels == ["ill", "well", "well"]


def test_the_sample_for_three_classes(sample):
    said, odds = sample("-classes"), np.exp([0.2, 1, 0.1])
    assert said.classes == ("well", "ill", "not sure")
    assert said.probabilities[0] == pytest.approx(odds / odds.sum())


def test_the_sample_for_a_quantity(sample):
    totals = np.array([2 * 64 + 40 + 0.5 * 64, 2 * 25, 2 * 39 + 40])
    assert sample("-quantity").amounts == pytest.approx(np.exp(7 + totals / 100))


def test_the_sample_for_an_ordered_target(sample):
    said = sample("-ordinal", 2)
    assert said.labels == ["ill", "well", "not sure"]
    above = [1 / (1 + math.exp(-0.5 * (6 - cutoff))) for cutoff in (1.5, 4.5)]
    assert said.probabilities[0] == pytest.approx([1 - above[0], above[0] - above[1], above[1]])


def test_the_sample_on_a_credit_scale(sample, root):
    said, card = sample("-credit", 2), read_rules(root / "tests/formats/points-v2-credit.json")
    assert card.credit_scores(said.totals).tolist() == [520, 580, 560]
    against = said.probabilities[:, 0] / said.probabilities[:, 1]
    assert against == pytest.approx([50 / 16, 50 / 2, 50 / 4])


def test_the_sample_with_bounds(sample):
    # 100 + 250 + 40 is over the most, and 100 - 140 under the least. A gap adds nothing.
    assert sample("-quantity", 2).amounts.tolist() == [350, 0, 140]


def test_costs_make_an_ordered_card_answer_the_weighted_median():
    costs, totals = (1.0, 4.0, 2.5), np.linspace(-12, 12, 241)[:, None] + 0.001
    card = Scorecard("y", (), "ordinal", (0.3,), 0.5, tuple("abc"), costs=costs, cutoffs=(-1, 2))
    said = card.read(totals)
    below = np.cumsum(said.probabilities * costs, axis=1)
    assert said.predicted.tolist() == (below < below[:, -1:] / 2).sum(axis=1).tolist()


def test_only_what_needs_it_is_version_2(root):
    for path in (root / "tests/formats").glob("points-v*.json"):
        document = rules_to_document(read_rules(path))
        assert f"points-v{document['version']}" in path.name
        validator("points").validate(document)


def test_every_form_gives_the_same_answers():
    table, schema = clinic.table(60), validator("points")
    for seed in range(24):
        card, cases = bind(random_card(seed), table, need_target=False)
        card = with_card_counts(card, cases) if seed % 5 else card
        expected = answers_of(card, cases)
        schema.validate(rules_to_document(card))
        assert parse_rules(rules_to_json(card)).rules == card.rules
        sorted_keys = json.dumps(rules_to_document(card), sort_keys=True)
        for text in (sorted_keys, rules_to_text(card), rules_to_text(card, "paper")):
            said = answers(parse_rules(text), table)
            assert said.labels == expected.labels, text
            assert said.totals == pytest.approx(expected.totals)
            assert said.probabilities == pytest.approx(expected.probabilities)
        if card.link != "softmax":
            low, high = total_range(card)
            assert low - 1e-9 <= expected.totals.min() <= expected.totals.max() <= high + 1e-9


@pytest.mark.parametrize("text", AWKWARD)
def test_an_awkward_word_in_every_place(text):
    when = parse_rules(f"IF {json.dumps(text)} = {json.dumps(text)} THEN p").rules[0].when
    rule = PointRule(when, (1.0,), text if text.split() == [text] else "R1")
    for card in (
        Scorecard("t", (rule,), "logit", (0.0,), 1.0, ("o", text), costs=(1.0, 2.0)),
        Scorecard("t", (replace(rule, points=(1.0, 0.0)),), "softmax", (0, 1), 1, (text, "o")),
        Scorecard("t", (replace(rule, per=PerUnit(text, -1, 1e22, 0)),), "log", (0.0,)),
        Scorecard(text, (), "identity", (-1e-7,)),
    ):
        assert parse_rules(rules_to_text(card)) == parse_rules(rules_to_json(card)) == card


def test_the_printed_table_gives_the_risk_of_every_total(root):
    lines = rules_to_text(read_rules(root / "tests/formats/points-v1.txt")).splitlines()
    totals, risks = (
        [cell for line in lines if line.startswith(start) for cell in line.split()[2:]]
        for start in ("# Points", "# Risk")
    )
    assert totals == [str(total) for total in range(-2, 14)]
    assert risks == [f"{1 / (1 + math.exp(2.9 - 0.25 * total)):.0%}" for total in range(-2, 14)]
    # With these costs the cut-off is a risk of one in three, which 9 points pass and 8 do not.
    assert "# From 9 points the prediction is ill, and otherwise well." in lines


def test_a_tie_goes_to_the_other_class_on_paper_too():
    card = parse_rules("RISK p\nOTHER q\nIF a = u ADD 2\nIF b = u ADD 1\nSCALE -0.6 + 0.3 a point")
    assert "From 3 points" in rules_to_text(card)
    assert answers(card, table_of({"a": ["u", "u"], "b": ["v", "u"]})).labels == ["q", "p"]


def test_rules_on_one_attribute_stand_together_and_exclude_each_other():
    card = parse_rules(
        "IF a > 5 AND b = u ADD 1\nIF a > 9 ADD 4\nIF b = u ADD 2\nIF 3 < a <= 9 ADD 3\n"
        f"IF a <= 3 ADD -1{SCALE}\nATTRIBUTE a {{type: ratio}}"
    )
    ids = [line[:2] for line in rules_to_text(card, bare=True).splitlines()[:5]]
    assert ids == ["R5", "R4", "R2", "R3", "R1"]
    assert total_range(card) == (-1, 4 + 2 + 1)
    assert "R4: add 3\n  a  ratio  (3, 9]" in boxes_text(card)


@pytest.mark.parametrize(
    ("scale", "shown"), [("50 + 100 a point", "+1,000 kg"), ("exp(0 + 0.01 a point)", "+10.5%")]
)
def test_an_amount_is_shown_in_its_unit_or_as_a_per_cent(scale, shown):
    text = f"TARGET w\nIF a = u ADD 10\nSCALE {scale}\nATTRIBUTE w {{type: ratio, unit: kg}}"
    assert f"ADD 10  # {shown}\n" in rules_to_text(parse_rules(rules_to_text(parse_rules(text))))


def test_a_quantity_starts_from_a_typical_case():
    text = rules_to_text(parse_rules("ADD 2 PER year (missing as 2020)\nSCALE -4000 + 1 a point"))
    assert "Start from 40, and add" in text
    assert "above or below year = 2020." in text


def test_the_rest_is_named_only_where_a_scheme_has_two_classes():
    text = f"TARGET y\nRISK YES{SCALE}\nATTRIBUTE y {{type: nominal, values: [yes, no]}}"
    assert parse_rules(text).classes == ("no", "yes")
    assert parse_rules(text.replace("no]", "no, maybe]")).classes == ("not yes", "yes")


def test_a_list_may_use_the_words_of_a_card():
    rules = parse_rules("scale 2 > 1 AND step = add 1 THEN add 2\nrisk = high THEN p")
    assert isinstance(rules, RuleSet)
    assert rules.attributes == ("scale 2", "step", "risk")
    assert parse_rules("risk = high ADD 1\nscale > 2 ADD 1" + SCALE).attributes == ("risk", "scale")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("IF a = u ADD 1", "no SCALE line"),
        ("IF a = u ADD one" + SCALE, 'line 1: "one" is not a number'),
        ("IF a = u THEN p" + SCALE, "line 1: expected AND, OR or ADD"),
        ("IF a = ref.a ADD 1" + SCALE, "reference case"),
        ("RISK p\nADD 1 PER a" + SCALE, "only for a target that is a quantity"),
        ("ADD 1 PER a (held from 9 to 1)" + SCALE, "backwards"),
        ("ADD 1 PER a\nATTRIBUTE a {type: ordinal, values: [u, v]}" + SCALE, '"a" is ordinal'),
        ("ADD 1 PER a\nATTRIBUTE a {type: cyclical, period: 7}" + SCALE, '"a" is cyclical'),
        ("TARGET t\nADD 1 PER t" + SCALE + "\nATTRIBUTE t {type: ratio}", "that it predicts"),
        ("TARGET t\nSCALE exp(0 + 1 a point)\nATTRIBUTE t {type: interval}", "a per cent"),
        ("IF a = u ADD {r: 1}\nSCALE {p: 0, q: 0} + 1 a point", '"r" is not a class'),
        ("IF a = u ADD 1\nSCALE {p: 0, q: 0} + 1 a point", "a number for each class"),
        ("RISK p\nOTHER p" + SCALE, "each named once"),
        ("RISK p\nCOSTS {p: 0}" + SCALE, "above 0"),
        ("SCALE 0 + 0 a point", "more than 0"),
        ('{"format": "srg-points", "version": 3}', "reads up to version 2"),
        ('{"format": "srg-points", "version": 1, "link": "logti"}', 'mean "logit"'),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(InputError, match=message):
        parse_rules(text)


def test_points_for_each_unit_of_a_column_of_words_are_refused():
    with pytest.raises(InputError, match='"ward" is nominal'):
        answers(parse_rules("ADD 1 PER ward" + SCALE), table_of(PATIENTS))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_damaged_card_never_gives_a_traceback():
    dice, table, loaded = random.Random(0), clinic.table(5), 0
    junk = [*AWKWARD, "1e308", "-1e308", "1e-320", "0", "null", "[]", "{}", "\n"]
    for seed in range(150):
        card = random_card(seed)
        text = rules_to_text(card) if seed % 3 else rules_to_json(replace(card, scheme=None))
        words = text.split(" ")
        numbers = [n for n, word in enumerate(words) if word.lstrip("-")[:1].isdigit()]
        at = dice.choice(numbers) if seed % 2 else dice.randrange(len(words))
        words[at] = dice.choice(junk[-8:] if seed % 2 else junk) + "," * words[at].endswith(",")
        with suppress(SrgError):
            card = parse_rules(" ".join(words))
            loaded += 1
            rules_to_text(card), rules_to_json(card), answers(card, table), boxes_text(card)
    assert 10 < loaded < 140


def test_a_tiny_per_cent_is_given_for_enough_units_to_compound_by_hand():
    text = rules_to_text(parse_rules("ADD 0.0004 PER area\nSCALE exp(5 + 0.01 a point)"))
    assert f"+{100 * math.expm1(0.04):.2f}% for each 10,000 units" in text
    assert "Per cents compound" in text
