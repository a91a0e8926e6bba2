import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srgtool.errors import FloorError, UsageError
from tests.large_tables import claims, lower_the_limits
from tests.learning_tables import ATTRIBUTES, cases_of, learn, mixed_rows, predictions, true_classes


def hits_and_alarms(model, cases):
    flagged = predictions(model.rules, model.default, cases) == "c1"
    own = true_classes(cases) == "c1"
    return (flagged & own).sum() / own.sum(), (flagged & ~own).sum()


@settings(max_examples=6)
@given(st.integers(0, 1000), st.sampled_from([0.5, 0.9, 1]), st.sampled_from([0.1, 1]))
def test_the_floor_on_recall_is_met(seed, floor, noise):
    cases = cases_of(mixed_rows(seed, 120, noise=noise), ATTRIBUTES)
    assert hits_and_alarms(learn(cases, target_class="c1", min_recall=floor), cases)[0] >= floor


@pytest.mark.parametrize("seed", [0, 1])
def test_a_dearer_miss_never_lowers_recall(seed):
    cases = cases_of(mixed_rows(seed, 200, noise=0.5), ATTRIBUTES)
    models = (learn(cases, target_class="c1", class_weight={"c1": w}) for w in (2, 7, 100, 1e5))
    recalls = [hits_and_alarms(model, cases)[0] for model in models]
    assert recalls == sorted(recalls) and recalls[0] > 0


def test_screening_flags_fewer_than_any_of_the_six_signs(srg, shared):
    table = shared / "cases" / "screening" / "in.csv"
    rules = json.loads(srg("fit", table, "--min-recall", "88%").out)["rules"]
    hits, flagged = (sum(rule["decided"][key] for rule in rules) for key in ("correct", "covered"))
    assert hits >= 88 and flagged < 3000 - 1401  # of 100 injuries; 1,401 rows have no sign


def test_the_floor_holds_on_every_row_of_a_sampled_table(srg, monkeypatch):
    lower_the_limits(monkeypatch)
    table = claims()
    run = srg("fit", "--class", "checked", "--min-recall", "85%", stdin=table.to_csv(index=False))
    hits = sum(rule["decided"]["correct"] for rule in json.loads(run.out)["rules"])
    assert hits >= 0.85 * (table["outcome"] == "checked").sum()


def test_a_floor_that_cannot_be_obeyed_is_an_error():
    cases = cases_of(mixed_rows(0, 200, noise=0.5), ATTRIBUTES)
    with pytest.raises(FloorError, match="best recall found"):
        learn(cases, target_class="c1", min_recall=1, min_precision=0.8)
    with pytest.raises(UsageError, match="--min-recall"):
        learn(cases, target_class="c1", min_recall=0.9, algorithm="srg1")


@pytest.mark.parametrize("algorithm", ["auto", "srg0", "srg1"])
def test_allow_empty_turns_a_floor_out_of_reach_into_a_warning(srg, shared, algorithm):
    options = ["--class", "hit", "--min-precision", "99%", "--min-coverage", "20%"]
    command = ["fit", shared / "cases" / "sweep" / "in.csv", *options, "--algorithm", algorithm]
    assert "best precision" in srg(*command, status=1).err
    run = srg(*command, "--allow-empty", "-q")
    assert json.loads(run.out)["rules"] == [] and "The model has no rules" in run.err


@pytest.mark.parametrize(
    ("noise", "limit", "blamed"),
    [
        (0, {"min_cases": 9999}, "--min-cases"),
        (
            0,
            {"target_class": "c1", "monotone": {"length": "down"}, "groups": "length"},
            "--monotone",
        ),
        (1, {"min_cases": 20}, None),
    ],
)
def test_an_empty_list_names_the_limit_that_emptied_it(noise, limit, blamed):
    rows = mixed_rows(0, 300, noise=1, gaps=0)
    if not noise:
        rows = [row | {"class": "c1" if float(row["length"]) > 12 else "c0"} for row in rows]
    provenance = learn(cases_of(rows, ATTRIBUTES), **limit).provenance
    assert (provenance.get("limit"), "no_finding" in provenance) == (blamed, blamed is None)
