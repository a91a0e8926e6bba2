"""Every algorithm and strategy obeys each limit or refuses it, by a count made here."""

import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import Phase, event, given, settings
from hypothesis import strategies as st

from srgtool.errors import InputError, SrgError, UsageError
from srgtool.learners import fit, mine, select
from srgtool.rules.conditions import Arc, Bound, In, Not, attributes_of, size
from srgtool.rules.masks import matches
from srgtool.rules.model_files import parse_rules
from srgtool.runtime.workers import Workers
from srgtool.search.pool_format import pool_from_json, pool_to_json
from srgtool.selection.selection_options import SHARED, SelectionOptions
from srgtool.training.limits import limits_of
from srgtool.training.mining_options import MiningOptions
from tests.learning_tables import ATTRIBUTES, CELLS, cases_of, mixed_rows, predictions

KEPT = parse_rules("IF colour = pink THEN c1")
GROUPS = [{"colour", "length"}, {"grade", "hour"}]
WEIGHTS = [("1", "2", "19"), ("0.1", "0.35", "700"), ("0.318309886", "2.718281828", "1414.21356")]


def maybe(*values):
    return st.sampled_from([None, *values])


OPTIONS = st.fixed_dictionaries({
    "algorithm": st.sampled_from(["auto", "auto", "srg0", "srg1", "srg2", "srg3"]),
    "strategy": maybe(None, "auto", "srg0", "srg1", "srg2", "optimal"),
    "around": maybe(*[None] * 8, 2),
    "target_class": maybe("c1", "c1"),
    "min_precision": maybe(0.6, 0.8),
    "min_coverage": maybe(0.1),
    "max_clauses": maybe(1, 2),
    "groups": maybe("colour,length;grade,hour"),
    "class_weight": maybe(None, "balanced", {"c1": 2.5}),
    "keep": maybe(None, KEPT),
    "max_rules": maybe(1, 2),
    "min_cases": maybe(None, 4, 9),
    "negation": maybe(None, False),
    "monotone": maybe(None, {"length": "up"}, {"length": "down", "grade": "up"}),
})  # fmt: skip


@st.composite
def tables(draw):
    seed = draw(st.integers(0, 10**6))
    rows = mixed_rows(seed, draw(st.sampled_from([60, 90])), draw(st.integers(2, 3)), 0.05)
    weights, pick = draw(maybe(*WEIGHTS)), random.Random(seed).choice
    return [{**row, "w": pick(weights)} for row in rows] if weights else rows


def typed(rows):
    return cases_of(rows, ATTRIBUTES, weight="w" if "w" in rows[0] else None)


# Shrinking takes minutes, and the options that fail say enough.
@settings(max_examples=50, phases=[Phase.generate])
@given(tables(), OPTIONS, maybe(2, 5), maybe(0.5), st.booleans())
def test_a_limit_is_obeyed_or_refused(rows, drawn, budget, price, piped):
    asked = {name: value for name, value in drawn.items() if value is not None}
    if "monotone" in asked:
        asked["target_class"] = "c1"
    cases, alone = typed(rows), Workers(1)
    try:
        if piped:
            late = {name: value for name, value in asked.items() if name in SHARED}
            early = MiningOptions(**{name: asked[name] for name in asked.keys() - late.keys()})
            pool = pool_from_json(pool_to_json(mine(cases, early, alone)))
            model = select(pool, SelectionOptions(budget=budget, price=price, **late), alone)
        else:
            selection = SelectionOptions(budget=budget, price=price)
            model = fit(cases, MiningOptions(**asked), selection, alone)
    except SrgError as error:
        event(f"refused: {error.cause[:24]}")
        assert "--" in str(error) or "no pure block" in str(error)
        return
    event(f"{len(model.rules) - ('keep' in asked) > 0=}")
    assert model.clauses <= (budget or model.clauses)
    assert len(model.rules) <= asked.get("max_rules", len(model.rules))
    check_rules(model, rows, cases, asked)
    for name, way in asked.get("monotone", {}).items():
        check_direction(model, rows, name, way)


def check_rules(model, rows, cases, asked):
    weights = np.array([Fraction(row.get("w", 1)) for row in rows])
    classes, strategy = np.array([row["class"] for row in rows]), model.provenance["strategy"]
    kept = len(KEPT.rules) * ("keep" in asked)
    assert [rule.when for rule in model.rules[:kept]] == [r.when for r in KEPT.rules[:kept]]
    offered = np.array([not kept or row["colour"] != "pink" for row in rows])
    floor = Fraction(asked.get("min_precision", 0)) - Fraction(1, 10**10)
    on_set = (
        asked["algorithm"] == "auto"
        and "target_class" in asked
        and "around" not in asked
        and strategy in ("auto", "optimal")
    )
    left = offered.copy()
    for rule in model.rules[kept:]:
        own, matched = classes == rule.label, matches(rule.when, cases)
        assert rule.label == asked.get("target_class", rule.label)
        assert (left & matched).sum() >= asked.get("min_cases", 0)
        left &= ~matched
        if "negation" in asked:
            assert all(isinstance(part, In | Bound | Arc) for part in rule.when.parts)
            assert not any(getattr(part, "negated", False) for part in rule.when.parts)
        if not on_set:
            assert (
                weights[offered & matched & own].sum() >= floor * weights[offered & matched].sum()
            )
        if strategy == "srg2" and isinstance(rule.when.parts[-1], Not):
            continue  # the other limits are on a rule without its exceptions
        assert size(rule.when) <= asked.get("max_clauses", 99)
        assert "groups" not in asked or any(g >= set(attributes_of(rule.when)) for g in GROUPS)
        least = asked.get("min_coverage", 0) * weights[own].sum()
        assert weights[offered & matched].sum() >= least * (1 - 1e-10)
    if on_set and not kept:
        assert weights[~left & (classes == "c1")].sum() >= floor * weights[~left].sum()


def check_direction(model, rows, name, way):
    scale = CELLS[name][:: 1 if way == "up" else -1]
    moved = typed([{**row, name: cell} for row in rows[:25] for cell in scale])
    flagged = predictions(model.rules, model.default, moved).reshape(25, -1) == "c1"
    assert (np.diff(flagged.astype(int)) >= 0).all()


CASES = typed(mixed_rows(0, 40))


@pytest.mark.parametrize(
    ("condition", "up", "down"),
    [
        ("length > 3", True, False),
        ("length <= 3", False, True),
        ("NOT (length <= 3)", True, False),
        ("length > 3 AND length <= 9", False, False),
        ("length missing", True, True),
        ("grade = top", True, False),
        ("grade != low", True, False),
        ("grade in {low, middle}", False, True),
        ("grade = middle", False, False),
        ("colour = red", True, True),
    ],
)
def test_which_conditions_follow_a_direction(condition, up, down):
    when = parse_rules(f"IF {condition} THEN c1", scheme=CASES.scheme).rules[0].when
    limits = limits_of(MiningOptions(monotone={"length": "up", "GRADE": "up"}), CASES)
    assert (limits.admits(when), limits.admits(when, towards=False)) == (up, down)


@pytest.mark.parametrize(
    ("options", "kind", "words"),
    [
        ({"monotone": {"lenght": "up"}}, InputError, 'Did you mean "length"'),
        ({"monotone": {"colour": "up"}}, UsageError, "nominal"),
        ({"monotone": {"hour": "up"}}, UsageError, "cyclical"),
        ({"monotone": {"class": "up"}}, UsageError, "the target"),
        ({"monotone": {"length": "up", "Length": "down"}}, UsageError, "both up and down"),
        ({"monotone": {"length": "up"}, "target_class": None}, UsageError, "needs --class"),
        ({"monotone": {"length": "up"}, "around": 2}, UsageError, "--around cannot obey"),
        (
            {"monotone": {"length": "up"}, "keep": parse_rules("IF length > 3 THEN c0")},
            UsageError,
            "keep goes against",
        ),
        ({"negation": False, "algorithm": "srg2"}, UsageError, "srg2 .* --no-negation"),
        ({"min_cases": 2, "strategy": "optimal"}, UsageError, "optimal .* --min-cases"),
        ({"around": 2, "min_cases": 39}, InputError, "Lower --min-cases"),
    ],
)
def test_a_limit_that_cannot_hold_is_refused_by_name(options, kind, words):
    with pytest.raises(kind, match=words):
        fit(CASES, MiningOptions(**{"target_class": "c1", **options}), SelectionOptions())
