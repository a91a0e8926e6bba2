"""The rows behind a rule."""

from dataclasses import replace
from typing import Any

import numpy as np

from srgtool.evaluation.prediction.predicting import decide, free_names, with_header
from srgtool.evaluation.scoring import rule_number
from srgtool.rules.ruleset import RuleSet
from srgtool.scheme.cases import Cases
from srgtool.table.tables import Column, Table, column_of

ADDED = ("row", "prediction", "outcome", "votes", "rules")
_OUTCOMES = ("correct", "wrong", "unclassified", "")


def names_default(rules: RuleSet, rule: str | None) -> bool:
    """Whether `rule` is the word ELSE rather than an id."""
    return rule is not None and rule.lower() == "else" and all(r.id != rule for r in rules.rules)


def list_cases(
    rules: RuleSet,
    table: Table,
    cases: Cases,
    reference: Cases | None = None,
    rule: str | None = None,
) -> Table:
    """The rows that `rule` matches, with the columns `ADDED` in front of the table's own.

    ELSE gives the rows that no rule matches, and None gives them all.
    """
    decisions, target = decide(rules, cases, reference), cases.target
    assert target is not None, "rules are bound with a target before they are scored"
    if rule is None:
        chosen = [True for _ in decisions.matching]
    elif names_default(rules, rule):
        chosen = [not ids for ids in decisions.matching]
    else:
        wanted = rules.rules[rule_number(rules, rule)].id
        chosen = [wanted in ids for ids in decisions.matching]
    rows = np.flatnonzero(np.array(chosen, dtype=bool)[decisions.patterns])
    decisions = replace(decisions, patterns=decisions.patterns[rows])

    code_of: dict[str | None, int] = {level: code for code, level in enumerate(target.levels)}
    given = np.array([code_of.get(label, len(code_of)) for label in decisions.labels])
    silent = np.array([label is None for label in decisions.labels], dtype=bool)
    true = target.codes[rows]
    outcomes = np.select(
        [target.missing[rows], silent[decisions.patterns], given[decisions.patterns] != true],
        [_OUTCOMES.index(word) for word in ("", "unclassified", "wrong")],
    )
    taken = with_header(table.take(rows), cases)
    names = free_names(ADDED, (column.name for column in taken.columns))
    added = (
        column_of(names[0], map(str, (rows + 1).tolist())),
        decisions.column(names[1], (label or "" for label in decisions.labels)),
        Column(names[2], _OUTCOMES, outcomes.astype(np.int32)),
        decisions.column(names[3], (str(len(ids)) for ids in decisions.matching)),
        decisions.column(names[4], map(" ".join, decisions.matching)),
    )
    return taken.with_columns([*added, *taken.columns])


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
