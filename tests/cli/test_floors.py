"""Precision floors beside the other options of `fit`, and options that do not go together."""

import json
from pathlib import Path

import pytest

# Each value of `kind`, with its cases of yes and of no.
KINDS = {"a": (60, 40), "b": (72, 28), "c": (40, 0), "d": (0, 200)}


@pytest.fixture
def flagged(srg):
    """Fits, and gives the kinds that the rules call yes, with what was said on stderr."""
    rows = [
        f"{k},{c}\n" * n for k, ns in KINDS.items() for c, n in zip(("yes", "no"), ns, strict=True)
    ]
    Path("t.csv").write_text("kind,class\n" + "".join(rows))
    Path("a.rules").write_text("IF kind = a THEN yes\n")

    def fit(options):
        said = srg("fit", "t.csv", "--class", "yes", "-q", *options.split(), "-o", "r.json").err
        lines = srg("predict", "r.json", stdin="kind\na\nb\nc\nd\n").out.splitlines()
        return "".join(line[0] for line in lines if ",yes," in line), said

    return fit


@pytest.mark.parametrize("strategy", ["auto", "optimal"])
def test_pinned_rules_count_towards_the_sets_precision(flagged, strategy):
    # a and c give 100/140, which is 71.4%. With b they give 172/240, which is 71.7%.
    options = f"--keep a.rules --strategy {strategy} --min-precision"
    assert flagged(f"{options} 71%") == ("abc", "")
    kinds, said = flagged(f"{options} 75%")
    assert kinds == "abc" and "stays under --min-precision" in said


def test_precision_that_pinned_rules_have_to_spare_is_spent(flagged):
    Path("c.rules").write_text("IF kind = c THEN yes\n")
    # b alone has 72%, and with c 112/140, which is 80%.
    assert flagged("--keep c.rules --min-precision 80%") == ("bc", "")


@pytest.mark.parametrize("strategy", ["srg1", "srg2"])
def test_a_published_strategy_holds_each_rule_of_the_default_search_to_the_floor(flagged, strategy):
    assert flagged(f"--strategy {strategy} --min-precision 90%") == ("c", "")


def test_an_option_with_no_effect_is_named(flagged):
    kinds, said = flagged("--algorithm srg1 --price 5")
    assert kinds == "c" and "ignores --price" in said


@pytest.mark.parametrize("options", ["--else yes", "--algorithm srg1 --group-count 5"])
def test_options_that_contradict_are_refused(srg, flagged, options):
    outcome = srg("fit", "t.csv", "--class", "yes", *options.split(), status=2)
    assert options.split()[-2] in outcome.err


def test_a_budget_that_no_candidate_fits_is_named(srg):
    table = "x,y,class\n" + "u,u,p\nu,v,q\nv,u,q\n" * 5
    outcome = srg("fit", "--around", 1, "--budget", 1, "-q", stdin=table)
    assert json.loads(outcome.out)["rules"] == [] and "--budget" in outcome.err
