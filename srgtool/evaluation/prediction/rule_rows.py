"""The rows behind a rule."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.evaluation.model_evaluation import rule_number
from srgtool.evaluation.prediction.predicted_table import (
    free_names,
    matching_ids,
    spread_column,
    with_header,
)
from srgtool.evaluation.scores.patterns import decide
from srgtool.rules.kinds import AnyModel
from srgtool.rules.models import Answers
from srgtool.scheme.cases import Cases
from srgtool.table.tables import Column, Table, column_of

ADDED = ("row", "prediction", "outcome", "votes", "rules")
_OUTCOMES = ("correct", "wrong", "unclassified", "")


def names_default(model: AnyModel, rule: str | None) -> bool:
    """Whether `rule` is the word ELSE rather than an id."""
    return rule is not None and rule.lower() == "else" and all(r.id != rule for r in model.rules)


def list_cases(
    model: AnyModel,
    table: Table,
    cases: Cases,
    reference: Cases | None = None,
    rule: str | None = None,
) -> Table:
    """The rows that `rule` matches, with the columns `ADDED` in front of the table's own.

    ELSE gives the rows that no rule matches, and None gives them all. The outcome of a quantity
    is the prediction less the actual value.
    """
    decisions = decide(model, cases, reference)
    answers = decisions.answers
    matching = matching_ids(model, decisions, cases, answers.predicted)
    if rule is None:
        chosen = np.ones(len(matching), dtype=bool)
    elif names_default(model, rule):
        chosen = np.array([not ids for ids in matching], dtype=bool)
    else:
        chosen = decisions.masks[rule_number(model, rule)]
    rows = np.flatnonzero(chosen[decisions.patterns])
    patterns = decisions.patterns[rows]
    taken = with_header(table.take(rows), cases.scheme)
    names = free_names(ADDED, (column.name for column in taken.columns))
    if answers.amounts is None:
        predictions = [label or "" for label in answers.labels]
        outcome = Column(names[2], _OUTCOMES, _outcomes(model, answers, patterns, cases.take(rows)))
    else:
        assert cases.quantity is not None
        predictions = [f"{amount:.12g}" for amount in answers.amounts.tolist()]
        errors = (answers.amounts[patterns] - cases.quantity.values[rows]).tolist()
        outcome = column_of(names[2], ("" if math.isnan(e) else f"{e:+.6g}" for e in errors))
    added = (
        column_of(names[0], map(str, (rows + 1).tolist())),
        spread_column(names[1], predictions, patterns),
        outcome,
        spread_column(names[3], (str(len(ids)) for ids in matching), patterns),
        spread_column(names[4], map(" ".join, matching), patterns),
    )
    return taken.with_columns([*added, *taken.columns])


def _outcomes(
    model: AnyModel, answers: Answers, patterns: NDArray[np.intp], cases: Cases
) -> NDArray[np.int32]:
    target, given = cases.target, answers.predicted[patterns]
    assert target is not None, "a model is bound with a target before it is scored"
    other = 0 if model.against_rest else -1
    position = {label: number for number, label in enumerate(answers.classes)}
    true = np.array([*(position.get(level, other) for level in target.levels), -1])[target.codes]
    return np.select(
        [target.missing, given < 0, given != true],
        [_OUTCOMES.index(word) for word in ("", "unclassified", "wrong")],
    ).astype(np.int32)


def listing_to_document(listing: Table) -> dict[str, Any]:
    """What `list_cases` gives, as JSON values. The table's own cells stay text."""
    own = listing.columns[len(ADDED) :]
    records = []
    for position in range(listing.rows):
        cells = [column.cells[column.codes[position]] for column in listing.columns]
        row, prediction, outcome, votes, ids = cells[: len(ADDED)]
        records.append(
            {
                "row": int(row),
                "prediction": prediction or None,
                "outcome": outcome or None,
                "votes": int(votes),
                "rules": ids.split(),
                "cells": {c.name: cell for c, cell in zip(own, cells[len(ADDED) :], strict=True)},
            }
        )
    return {"cases": records}
