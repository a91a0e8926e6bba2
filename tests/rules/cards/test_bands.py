"""A card's bands, held to its own rules on random cards and cases."""

from dataclasses import replace

import numpy as np
import pytest

from srgtool.rules.binding.bind import bind
from srgtool.rules.cards.attribute_points import attribute_points, reasons_of
from srgtool.rules.cards.bands import blocks_of, typical_blocks, with_band_counts
from srgtool.rules.cards.training_range import outside_range
from srgtool.rules.formats.cards.bands_text import bands_text
from srgtool.rules.formats.json_form import rules_to_json
from srgtool.rules.masks import matches
from srgtool.rules.model_files import parse_rules
from srgtool.rules.training_counts import answers_of, rule_masks, with_card_counts
from tests.rules import clinic
from tests.rules.formats.cards.test_cards import random_card
from tests.text_tables import table_of

CARD = """TARGET left
RISK yes
OTHER no
IF tenure <= 1 ADD 4
IF tenure <= 6 ADD 3
IF plan = long ADD -5
IF plan = short AND tenure > 6 ADD 2
SCALE -2 + 0.5 a point
"""
CUSTOMERS = {
    "tenure": ["1", "1", "4", "6", "9", "30"],
    "plan": ["short", "long", "short", "short", "short", "long"],
    "left": ["yes", "no", "yes", "yes", "no", "no"],
}


@pytest.fixture
def counted():
    card, cases = bind(parse_rules(CARD, "card.txt"), table_of(CUSTOMERS))
    return with_band_counts(with_card_counts(card, cases), cases), cases


def test_one_band_of_each_block_adds_up_to_the_total():
    table = clinic.table(200)
    for seed in range(100):
        card, cases = bind(random_card(seed), table, need_target=False)
        totals = np.zeros((cases.rows, len(card.intercept)))
        for block in blocks_of(card):
            masks = [matches(band.when, cases) for band in block.bands]
            assert np.sum(masks, axis=0).max() <= 1
            for band, mask in zip(block.bands, masks, strict=True):
                units = band.per.units(cases.columns["dose"].values) if band.per else 1
                totals += np.outer(mask * units, band.points)
        assert totals == pytest.approx(answers_of(card, cases).totals), seed
        if all(rule.attributes for rule in card.rules):
            assert sum(attribute_points(card, cases).values(), 0 * totals) == pytest.approx(totals)
        assert bands_text(card).startswith("Attribute")


def test_bands_keep_their_cases_and_rates_in_json(counted):
    card = parse_rules(rules_to_json(counted[0]), "card.json")
    assert [line.split() for line in bands_text(card).splitlines()[1:8]] == [
        ["Start", "every", "case", "+3"],
        ["tenure", "up", "to", "1", "+4", "2", "50%"],
        ["2", "to", "6", "0", "2", "100%"],
        ["over", "6", "-3", "2", "0%"],
        ["missing", "-3"],
        ["plan", "short", "0", "4", "75%"],
        ["long", "-5", "2", "0%"],
    ]


def test_bands_against_a_typical_case_still_add_up_to_the_total():
    table = clinic.table(200)
    for seed in range(0, 200, 5):
        card, cases = bind(random_card(seed), table)
        start, blocks = typical_blocks(with_band_counts(card, cases))
        bands = (band for block in blocks for band in block.bands)
        totals = start + sum(np.outer(matches(band.when, cases), band.points) for band in bands)
        assert np.allclose(totals, answers_of(card, cases).totals), seed
        for block in (block for block in blocks if block.exclusive and not block.ordered):
            filled = (band for band in block.bands if band.label != "missing")
            assert max(filled, key=lambda band: band.cases or 0).points == (0,)


def test_an_edited_bound_does_not_keep_the_old_counts(counted):
    card = counted[0]
    edited = parse_rules(CARD.replace("tenure <= 6", "tenure <= 7"), "card.txt")
    tenure = blocks_of(replace(card, rules=edited.rules))[0]
    assert [band.cases for band in tenure.bands] == [2, None, None]


def test_the_arcs_of_a_cycle_are_bands_round_the_dial():
    rules = "IF hour from 22 to 5 ADD 3\nIF hour from 0 to 2 ADD 1\nSCALE 0 + 1 a point\n"
    card = parse_rules(f"TARGET y\n{rules}ATTRIBUTE hour {{type: cyclical, period: 24}}", "card")
    hours = [str(hour) for hour in range(24)]
    card = with_band_counts(*bind(card, table_of({"hour": hours, "y": hours})))
    found = {band.label: (*band.points, band.cases) for band in blocks_of(card)[0].bands}
    assert found == {"0 to 2": (4, 3), "3 to 5, 22 to 23": (3, 5), "6 to 21": (0, 16)}


def test_a_reason_counts_from_the_band_that_most_favours_the_other_answer(counted):
    card, cases = counted
    reasons = reasons_of(card, rule_masks(card, cases), cases)
    assert card.attributes == ("tenure", "plan")
    # The first leaves: 7 points over no points, and 5 over a long plan. The last stays: its
    # tenure has 7 less than it might and its plan 5, and each misses half of the joint rule.
    assert reasons[[0, -1]].tolist() == [[7, 5], [8, 6]]


def test_rows_outside_the_training_range_are_told(counted):
    new = table_of({"tenure": ["-3", "12", "", "45"], "plan": ["long"] * 4})
    found = outside_range(*bind(counted[0], new, need_target=False))
    assert {name: mask.tolist() for name, mask in found.items()} == {
        "tenure": [True, False, False, True]
    }
