"""The paper's rules, typed in its own notation, give its counts on the mushroom data."""

import pytest
import yaml

from srgtool.rules.binding.bind import bind
from srgtool.rules.formats.text_form import rules_to_text
from srgtool.rules.model_files import parse_rules
from srgtool.rules.ruleset import Counts
from srgtool.rules.training_counts import rule_masks, with_counts
from srgtool.scheme.document.yaml_form import read_scheme
from srgtool.table.read_options import ReadOptions
from srgtool.table.reader import read_table


@pytest.fixture(scope="module")
def bound(shared, root):
    table = read_table(shared / "data/agaricus-lepiota.data", ReadOptions(header_rows=0))
    scheme = read_scheme(root / "schemes/mushroom.yaml")
    return lambda text: bind(parse_rules(text), table, scheme)


def test_every_listed_rule_gives_its_counts(shared, bound):
    experiments = yaml.safe_load((shared / "paper/experiments.yaml").read_text())
    listed = {name: entry for name, entry in experiments.items() if "rules" in entry}
    assert len(listed) == 13
    for name, entry in listed.items():
        text = "".join(f"IF {rule['when']} THEN poisonous\n" for rule in entry["rules"])
        typed = with_counts(*bound(text))
        for form in (text, rules_to_text(typed), rules_to_text(typed, "paper", bare=True)):
            rule_set, cases = bound(form)
            counts = [rule.counts for rule in with_counts(rule_set, cases).rules]
            expected = [(rule["covered"], rule["correct"]) for rule in entry["rules"]]
            assert [(each.covered, each.correct) for each in counts] == expected, name
            assert rule_masks(rule_set, cases).any(axis=0).sum() == entry["total"]["covered"]
            assert rule_set.clauses == entry["total"]["clauses"]


def test_the_combined_rule_makes_no_error(bound):
    text = (
        "RN: [(x5≠7) & (x7≠2) & (x9≠7) & (x11≠2)] & ¬([(x5=1) & (x9≠1)] ∨ [(x5=2) & (x9≠1)]) "
        "⇒ x ∈ poisonous"
    )
    assert with_counts(*bound(text)).rules[0].counts == Counts(3664, 3664, (("poisonous", 3664),))


def test_codes_and_words_are_two_spellings_of_one_rule(bound):
    rule_set, _ = bound("IF x5!=7 & x20=5 THEN p")
    assert "IF odor != none AND spore-print-color = green THEN poisonous" in rules_to_text(rule_set)
    assert "IF x5!=7 & x20=5 THEN poisonous" in rules_to_text(rule_set, "paper")
