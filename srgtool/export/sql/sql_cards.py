"""A scorecard's results as SQL."""

import math
from collections.abc import Sequence
from itertools import pairwise

from srgtool.errors import InputError
from srgtool.export.cell_tests import Joined
from srgtool.export.program import (
    ExportProgram,
    Result,
    cut_off,
    finite_bounds,
    handicaps,
    step_starts,
)
from srgtool.export.sql.sql_cells import SqlCells
from srgtool.export.sql.sql_conditions import chained, condition, remark
from srgtool.export.sql.sql_dialects import number_literal
from srgtool.rules.scorecard import PerUnit, Scorecard

# Beyond this EXP overflows or underflows, which PostgreSQL and MySQL treat as errors.
_LARGEST_SCORE = 700
# Without GREATEST each class is compared with every other.
_MOST_CLASSES_IN_PAIRS = 12


class CardSql:
    def __init__(self, program: ExportProgram, card: Scorecard, cells: SqlCells) -> None:
        self.program, self.card, self.cells = program, card, cells
        self.totals = [self._total(column) for column in range(len(card.intercept))]

    def result(self, result: Result) -> str:
        card, labels = self.card, [self.cells.dialect.constant(name) for name in self.card.classes]
        if card.link == "softmax":
            return self._of_several(result, labels)
        if result == "total":
            return self.totals[0]
        if result == "score":
            return self._line(*card.score_line, self.totals[0])
        if card.link == "ordinal":
            return self._of_step(labels) if result == "prediction" else self._step_probability()
        if result == "probability":
            return f"1 / (1 + {self._exponential(0, -1 if self.program.asked else 1)})"
        if card.link == "logit":
            test = f"{self._score(0)} > {number_literal(cut_off(card))}"
            return f"CASE WHEN {test} THEN {labels[1]} ELSE {labels[0]} END"
        amount = self._exponential(0) if card.link == "log" else self._score(0)
        return self._clamped(amount, *finite_bounds(card))

    def _of_several(self, result: Result, labels: list[str]) -> str:
        if result == "prediction":
            return self._of_predicted(labels)
        asked, values = self.program.asked, self.totals
        if result == "probability":
            classes = enumerate(self.card.classes)
            values = [self.cells.named(f"odds {c}", self._exponential(n)) for n, c in classes]
        own = self._of_predicted(values) if asked is None else values[asked]
        return own if result == "total" else f"{own} / ({chained(values, ' + ')})"

    def _of_step(self, values: Sequence[str]) -> str:
        """Of one value for each class of an ordered target, that of the predicted class."""
        tests = [f"{self.totals[0]} <= {number_literal(most)}" for most in self.card.thresholds]
        return _first_of("CASE", tests, values)

    def _step_probability(self) -> str:
        starts = (start - self.card.intercept[0] for start in step_starts(self.card))
        up_to = ["0", *(f"1 / (1 + {self._exponential(0, more=more)})" for more in starts), "1"]
        shares = [f"{high} - {low}" for low, high in pairwise(up_to)]
        return self._of_step(shares) if self.program.asked is None else shares[self.program.asked]

    def _total(self, column: int) -> str:
        terms = []
        for rule, test in zip(self.card.rules, self.program.tests, strict=True):
            if not rule.points[column]:
                continue
            term = number_literal(rule.points[column])
            if rule.per:
                term = f"{term} * {self._units(rule.per)}"
            if test != Joined("and", ()):
                term = f"CASE WHEN {condition(test, self.cells, ' ' * 9)} THEN {term} ELSE 0 END"
            terms.append(term + remark(rule.id))
        total = chained(terms or ["0"], "\n  + ")
        name = f"total {self.card.classes[column]}" if self.card.link == "softmax" else "total"
        return self.cells.named(name, f"CAST(\n    {total}\nAS {self.cells.dialect.double})")

    def _units(self, per: PerUnit) -> str:
        value = self.cells.quantity(per.attribute)
        gap = number_literal(per.gap)
        if per.is_held and not per.low <= per.gap <= per.high:
            held = self._clamped(value, per.low, per.high)
            held = f"CASE WHEN {value} IS NULL THEN {gap} ELSE {held} END"
        else:
            ends = (per.low, per.high) if per.is_held else (None, None)
            held = self._clamped(f"COALESCE({value}, {gap})", *ends)
        if not per.centre:
            return held
        return f"({held} {'+' if per.centre < 0 else '-'} {number_literal(abs(per.centre))})"

    def _clamped(self, value: str, low: float | None, high: float | None) -> str:
        greatest = self.cells.dialect.greatest
        least = "MIN" if greatest == "MAX" else "LEAST"
        limits = ((greatest, "<", low), (least, ">", high))
        ends = [(name, op, number_literal(end)) for name, op, end in limits if end is not None]
        if ends and not greatest:
            tests = " ".join(f"WHEN {value} {op} {end} THEN {end}" for _, op, end in ends)
            return f"CASE {tests} ELSE {value} END"
        for name, _, end in ends:
            value = f"{name}({value}, {end})"
        return value

    def _line(self, start: float, step: float, total: str) -> str:
        times = "" if abs(step) == 1 else f"{number_literal(abs(step))} * "
        return f"{number_literal(start)} {'-' if step < 0 else '+'} {times}{total}"

    def _score(self, column: int, more: float = 0.0) -> str:
        return self._line(self.card.intercept[column] + more, self.card.unit, self.totals[column])

    def _exponential(self, column: int, sign: int = 1, more: float = 0.0) -> str:
        score = self._score(column, more) if sign > 0 else f"-({self._score(column, more)})"
        if not self._reach(column) + abs(more) < _LARGEST_SCORE:
            score = self._clamped(score, -_LARGEST_SCORE, _LARGEST_SCORE)
        return f"EXP({score})"

    def _reach(self, column: int) -> float:
        """No score is further from zero."""
        points = math.fsum(
            abs(rule.points[column]) * (_furthest(rule.per) if rule.per else 1)
            for rule in self.card.rules
        )
        return abs(self.card.intercept[column]) + abs(self.card.unit) * points

    def _of_predicted(self, values: Sequence[str]) -> str:
        """Of one value for each class, that of the predicted class."""
        scores = [self._score(column, more) for column, more in enumerate(handicaps(self.card))]
        if greatest := self.cells.dialect.greatest:
            start, tests = f"CASE {greatest}({', '.join(scores)})", scores[:-1]
        elif len(scores) <= _MOST_CLASSES_IN_PAIRS:
            start = "CASE"
            tests = [
                " AND ".join(f"{score} > {later}" for later in scores[position:])
                for position, score in enumerate(scores[:-1], 1)
            ]
        else:
            raise InputError(
                f"SQL engines share no short way to find the highest of {len(scores)} scores.",
                "Give --dialect.",
            )
        return _first_of(start, tests, values)


def _furthest(per: PerUnit) -> float:
    return max(abs(value - per.centre) for value in (per.low, per.high, per.gap))


def _first_of(start: str, tests: Sequence[str], values: Sequence[str]) -> str:
    """The last value has no test."""
    branches = (f"  WHEN {test} THEN {value}" for test, value in zip(tests, values, strict=False))
    return "\n".join([start, *branches, f"  ELSE {values[-1]}", "END"])
