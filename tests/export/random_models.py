"""Random lists and scorecards over a table, and what srg itself says of each row."""

import math

import numpy as np
import pytest

from srgtool.rules.binding.bind import bind
from srgtool.rules.conditions import All, AnyOf, Arc, Bound, Has, In, Missing, Not
from srgtool.rules.models import first_match
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.scorecard import PerUnit, PointRule, Scorecard
from srgtool.rules.summary import TrainingSummary
from srgtool.rules.training_counts import rule_masks
from srgtool.scheme.cases import Numbers
from srgtool.scheme.measurement import LINEAR
from srgtool.table.column_edits import trimmed_table
from tests.text_tables import table_of

LEARNT = TrainingSummary(1, {})


def table(columns):
    return trimmed_table(table_of(columns))


def finite_values(column):
    return sorted(set(column.values[np.isfinite(column.values)].tolist()))


def arc(dice, column):
    return Arc(column.attribute.name, *dice.choices(finite_values(column), k=2))


def clause(dice, column):
    """Bounds lie on the training values themselves, where a misreading shows first."""
    attribute, op = column.attribute, dice.choice(["<", "<=", ">", ">="])
    name, negated = attribute.name, dice.random() < 0.4
    if dice.random() < 0.1:
        return Missing(name, negated)
    if isinstance(column, Numbers):
        if attribute.period:
            return arc(dice, column)
        return Bound(name, op, attribute.to_bound(dice.choice(finite_values(column))))
    if attribute.separator:
        return Has(name, dice.choice(attribute.answers), negated)
    if attribute.measured == "ordinal" and dice.random() < 0.5:
        return Bound(name, op, dice.choice(attribute.levels))
    return In(name, tuple(dict.fromkeys(dice.choices(attribute.levels, k=2))), negated)


def condition(dice, columns, depth):
    kind = dice.choice([None, All, AnyOf, Not]) if depth else None
    if kind is None:
        return clause(dice, dice.choice(columns))
    if kind is Not:
        return Not(condition(dice, columns, depth - 1))
    return kind(tuple(condition(dice, columns, depth - 1) for _ in range(2)))


def per_unit(dice, column):
    if not isinstance(column, Numbers) or column.attribute.measured not in LINEAR:
        return None
    values = [value for value in finite_values(column) if abs(value) < 1e10]
    return PerUnit(
        column.attribute.name,
        values[0],
        values[-1],
        dice.choice(values),
        dice.choice([0.0, *values]),
    )


def telltale_card(conditions, scheme):
    """Its total has one bit for each condition, so one query tries them all."""
    rules = tuple(PointRule(when, (2.0**n,), f"R{n + 1}") for n, when in enumerate(conditions))
    return Scorecard("y", rules, "identity", (0.0,), scheme=scheme, training=LEARNT)


def expected(model, columns, probability=None):
    """The results that `--details` must give, from srg's own matching."""
    bound, cases = bind(model, table(columns), need_target=False)
    masks = rule_masks(bound, cases)
    answers = bound.answer(masks, cases)
    results = {"prediction": answers.labels if answers.classes else answers.amounts.tolist()}
    if isinstance(bound, RuleSet):
        ids = [*(rule.id for rule in bound.rules), bound.default and "ELSE"]
        results |= {"rule": [ids[n] for n in first_match(masks)], "confidence": answers.confidence}
    elif bound.link in ("softmax", "ordinal"):
        shown = answers.classes.index(probability) if probability else answers.predicted
        own = answers.totals[np.arange(cases.rows), shown if bound.link == "softmax" else 0]
        results |= {"total": own, "probability": answers.confidence}
    else:
        results["total"] = answers.totals[:, 0]
        if bound.credit:
            results["score"] = bound.credit_scores(answers.totals)
        probability = probability or (bound.classes[1] if bound.classes else None)
    if probability:
        results["probability"] = answers.probabilities[:, answers.classes.index(probability)]
    rows = zip(*results.values(), strict=True)
    return [dict(zip(results, map(roughly, row), strict=True)) for row in rows]


def expected_predictions(model, columns):
    return [row["prediction"] for row in expected(model, columns)]


def roughly(value):
    if not isinstance(value, float):
        return value
    return None if math.isnan(value) else pytest.approx(value, rel=1e-9, abs=1e-9)
