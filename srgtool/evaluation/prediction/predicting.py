"""A table with each row's class, confidence and matching rules, batch after batch."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import listed
from srgtool.evaluation.prediction.reference import reference_cases
from srgtool.evaluation.prediction.unseen import UnseenValues
from srgtool.evaluation.scores.patterns import match_patterns
from srgtool.notes import note, progress
from srgtool.rules.binding.bind import bind
from srgtool.rules.deciding import rule_masks
from srgtool.rules.ruleset import RuleSet
from srgtool.scheme.apply.column_matching import named_columns
from srgtool.scheme.cases import Cases
from srgtool.scheme.model import Scheme
from srgtool.table.names import fold
from srgtool.table.tables import Column, Table, column_of

ADDED = ("prediction", "confidence", "rules")


@dataclass(frozen=True, eq=False)
class Decisions:
    """What the rules say for each pattern of matching rules, and each row's pattern."""

    labels: list[str | None]
    confidences: list[float | None]
    matching: list[list[str]]  # ids, the deciding rule first
    patterns: NDArray[np.intp]

    def column(self, name: str, texts: Iterable[str]) -> Column:
        """A column of the table, from one text a pattern."""
        column = column_of(name, texts)
        return Column(name, column.cells, column.codes[self.patterns])


def decide(rules: RuleSet, cases: Cases, reference: Cases | None = None) -> Decisions:
    masks, patterns = match_patterns(rule_masks(rules, cases, reference))
    answers = rules.answer(masks)
    confidences = [None if math.isnan(sure) else sure for sure in answers.confidence.tolist()]
    matching: list[list[str]] = [[] for _ in confidences]
    for rule, mask in zip(rules.rules, masks, strict=True):
        for pattern in np.flatnonzero(mask).tolist():
            matching[pattern].append(rule.id)
    return Decisions(answers.labels, confidences, matching, patterns)


def free_names(wanted: Sequence[str], taken: Iterable[str]) -> list[str]:
    """`wanted`, all with the same number after them if the table has any of them already."""
    used = set(map(fold, taken))
    endings = (f"_{number}" if number > 1 else "" for number in count(1))
    ending = next(e for e in endings if used.isdisjoint(fold(name + e) for name in wanted))
    names = [name + ending for name in wanted]
    if ending:
        clashing = listed(name for name in wanted if fold(name) in used)
        note(f"The table has {clashing} already, so the new columns are {listed(names)}.")
    return names


def with_header(table: Table, cases: Cases) -> Table:
    """A table that had no header, under the names that `cases` got from the scheme."""
    if table.has_header:
        return table
    named = {c: replace(c, name=name) for name, c in named_columns(table, cases.scheme).items()}
    originals = {named[c]: replace(raw, name=named[c].name) for c, raw in table.originals.items()}
    return replace(table, columns=tuple(named.values()), has_header=True, originals=originals)


def predict_tables(
    rules: RuleSet,
    tables: Iterable[Table],
    scheme: Scheme | None = None,
    reference: Table | None = None,
) -> Iterator[Table]:
    """Each batch with three more columns. Warns of unseen values after the last."""
    unseen = UnseenValues(rules.scheme, scheme)
    names: list[str] = []
    with progress("Predicting") as advance:
        for table in tables:
            bound, cases = bind(rules, table, scheme, need_target=False)
            unseen.add(bound, cases)
            decisions = decide(
                bound, cases, reference_cases(bound, reference, table, cases, scheme)
            )
            named = with_header(table, cases)
            names = names or free_names(ADDED, (column.name for column in named.columns))
            texts = (
                (label or "" for label in decisions.labels),
                ("" if sure is None else f"{sure:.4f}" for sure in decisions.confidences),
                map(" ".join, decisions.matching),
            )
            yield named.with_columns([*named.columns, *map(decisions.column, names, texts)])
            advance(table.rows)
    unseen.report()
