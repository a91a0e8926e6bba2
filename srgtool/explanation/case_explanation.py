"""One case's answer, its reasons and what would change it, as data, JSON and text."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from srgtool.errors import UsageError, listed
from srgtool.evaluation.prediction.predicted_table import PredictionTask
from srgtool.explanation.what_if import Cells, OtherCell, WhatIf
from srgtool.files import harmless
from srgtool.rules.binding.bind import bind
from srgtool.rules.cards.attribute_points import reasons_of
from srgtool.rules.formats.condition_text import rule_text
from srgtool.rules.kinds import AnyModel, rules_of
from srgtool.rules.models import Answers
from srgtool.rules.training_counts import rule_masks
from srgtool.scheme.apply.column_choices import names_meant
from srgtool.scheme.cases import Cases, Mask
from srgtool.scheme.model import Scheme
from srgtool.scheme.numerals import number_text, plain_number, tidy
from srgtool.table.tables import Table

Prediction = str | float | None  # a class, a quantity, or no answer

_MOST_MOVES = 5
_LONGEST_CELL = 60


@dataclass(frozen=True)
class Reason:
    attribute: str
    value: str
    points: float | None = None  # on a card, how far it lies from what most favours another answer


@dataclass(frozen=True)
class Change:
    """It is enough on its own."""

    set: Mapping[str, str]  # the new cell of each column
    prediction: Prediction


@dataclass(frozen=True)
class Explanation:
    """Printing it gives the text of `srg explain`."""

    row: int
    prediction: Prediction
    reasons: tuple[Reason, ...]  # the strongest first
    changes: tuple[Change, ...]  # fewest columns first; for a quantity, the largest moves
    figures: Mapping[str, float]  # the numbers that `predict` adds, such as `probability`
    rules: tuple[str, ...]  # those that have a say, as text
    fixed: tuple[str, ...] = ()
    complete: bool = True  # the search for changes was not cut short
    cells: Mapping[str, str] = field(default_factory=dict, repr=False)  # those that `changes` set
    sought: str | None = field(default=None, repr=False)  # the class that `probability` is of

    def to_document(self) -> dict[str, Any]:
        reasons = [{k: v for k, v in vars(r).items() if v is not None} for r in self.reasons]
        return {
            "row": self.row,
            "prediction": self.prediction,
            **self.figures,
            "rules": list(self.rules),
            "reasons": reasons,
            "changes": [vars(change) for change in self.changes],
            "fixed": list(self.fixed),
            "complete": self.complete,
        }

    def __str__(self) -> str:
        of = {"probability": f"probability of {self.sought}"} if self.sought else {}
        figures = ", ".join(
            f"{of.get(key, key)} {n:{'.1%' if key in ('probability', 'confidence') else 'g'}}"
            for key, n in self.figures.items()
        )
        lines = [f"Row {self.row:,}: {_answer(self.prediction)}" + f" ({figures})" * bool(figures)]
        sections = {
            "Rules that apply": self.rules,
            "Why, strongest first": [
                f"{r.attribute} = {_cell(r.value)}"
                + ("" if r.points is None else f"  ({r.points:.4g} point{'s' * (r.points != 1)})")
                for r in self.reasons
            ],
            self._heading(): [self._change_line(change) for change in self.changes],
        }
        for heading, items in sections.items():
            lines += ["", heading, *(f"  {item}" for item in items)] * bool(items)
        if not self.changes:
            free = " that --fixed leaves free" * bool(self.fixed)
            none = f"No change to the columns{free} gives another answer."
            lines += ["", none if self.complete else "The search found no change before its limit."]
        return "".join(harmless(line) + "\n" for line in lines)

    def _heading(self) -> str:
        if isinstance(self.prediction, float):
            return "The changes of one column that move it most"
        return "The least that would change it; each line is enough"

    def _change_line(self, change: Change) -> str:
        steps = (_step(name, self.cells[name], cell) for name, cell in change.set.items())
        return f"{' and '.join(steps)}: {_answer(change.prediction)}"


def _answer(prediction: Prediction) -> str:
    if isinstance(prediction, float):
        return f"{tidy(float(f'{prediction:.4g}')):,}"
    return "no answer" if prediction is None else prediction


def _step(name: str, old: str, new: str) -> str:
    """Of a long text, only the words that go and come."""
    before, after = (dict.fromkeys(re.findall(r"\w+", cell.casefold())) for cell in (old, new))
    turned = {"without": before.keys() - after, "with": after.keys() - before}
    words = [f"{how} {listed(sorted(own))}" for how, own in turned.items() if own]
    if len(old) > _LONGEST_CELL and words:
        return f"{name} {', '.join(words)}"
    return f"{name} from {_cell(old)} to {_cell(new)}"


def _cell(text: str) -> str:
    half = _LONGEST_CELL // 2
    return f"{text[:half]}…{text[-half:]}" if len(text) > _LONGEST_CELL else text or "(missing)"


def explain_case(
    model: AnyModel, row: Table, number: int, scheme: Scheme | None, fixed: Sequence[str] = ()
) -> Explanation:
    """`row` is a table of that row alone, and `number` counts it from 1."""
    if model.needs_reference:
        raise UsageError("These rules compare two cases, so one row does not explain an answer.")
    predictions = PredictionTask(model, scheme).predictions(row)
    predictions.doubts.report()
    model, case = bind(model, row, scheme, need_target=False)
    what_if, masks = WhatIf(model, row, case.scheme), rule_masks(model, case)
    names = dict.fromkeys([*what_if.columns, *model.attributes])
    named = names_meant(fixed, names, row.source, "--fixed")
    held = frozenset(column for name in named for column in what_if.sources(name))
    free = dict.fromkeys(c for n in model.attributes for c in what_if.sources(n) if c not in held)
    others = {name: cells for name in free if (cells := what_if.other_cells(name))}
    if model.is_quantity:
        changes, complete = _largest_moves(what_if, others), True
    else:
        from srgtool.explanation.least_changes import least_changes

        changes, complete = least_changes(what_if, others)
    own, *changed = _predictions(what_if.answers([{}, *changes]))
    figures = {key: values[predictions.patterns[0]] for key, values in predictions.values.items()}
    taken = zip(rules_of(model), model.rows_taken(masks), strict=False)
    return Explanation(
        number,
        own,
        _reasons(what_if, masks, case),
        tuple(map(Change, changes, changed)),
        {
            key: tidy(round(figure, 6))
            for key, figure in figures.items()
            if key != "prediction" and isinstance(figure, float) and np.isfinite(figure)
        },
        tuple(f"{rule.id}: {rule_text(rule, model)}" for rule, rows in taken if rows),
        tuple(name for name in what_if.columns if name in held),
        complete,
        {name: what_if.cell(name) for change in changes for name in change},
        model.sought,
    )


def _predictions(answers: Answers) -> list[Prediction]:
    if answers.amounts is None:
        return list(answers.labels)
    return [float(f"{amount:.12g}") for amount in answers.amounts.tolist()]


def _reasons(what_if: WhatIf, masks: Mask, case: Cases) -> tuple[Reason, ...]:
    model, reasons = what_if.model, []
    weights, pointed = (
        reasons_of(model, masks, case)[0],
        model.answer(masks, case).totals is not None,
    )
    for position in np.argsort(-weights, kind="stable")[: np.count_nonzero(weights > 0)].tolist():
        name = model.attributes[position]
        values, ranks = case.columns[name].named()
        value = what_if.cell(name) if name in what_if.columns else values[ranks[0]]
        if name not in what_if.columns and (number := plain_number(value)) is not None:
            value = number_text(float(f"{number:.6g}"))
        reasons.append(Reason(name, value, tidy(round(weights[position], 6)) if pointed else None))
    return tuple(reasons)


def _largest_moves(what_if: WhatIf, others: Mapping[str, Sequence[OtherCell]]) -> list[Cells]:
    """Almost any change moves a quantity, so the least one would say nothing."""
    moves: list[tuple[float, Cells]] = []
    for name, cells in others.items():
        trials: list[Cells] = [{}, *({name: other.cell} for other in cells)]
        amounts = what_if.answers(trials).amounts
        assert amounts is not None
        for best in {int(amounts.argmax()), int(amounts.argmin())} - {0}:
            moves.append((abs(amounts[best] - amounts[0]), trials[best]))
    return [cells for _, cells in sorted(moves, key=lambda move: -move[0])[:_MOST_MOVES]]
