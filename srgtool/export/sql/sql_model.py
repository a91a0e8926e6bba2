"""A model as one SQL expression, or as the named columns of a SELECT."""

import math
import re
from collections.abc import Sequence

from srgtool.errors import InputError, UsageError, listed, quoted, suggestion
from srgtool.export.cell_tests import Joined
from srgtool.export.program import (
    ExportProgram,
    Result,
    check_cells,
    cut_off,
    handicaps,
    program_of,
    verdicts_of,
)
from srgtool.export.raw_columns.calendar_arithmetic import DAY
from srgtool.export.raw_columns.fields import DateField, NumberField
from srgtool.export.sql.sql_cells import SqlCells, number_literal
from srgtool.export.sql.sql_conditions import chained, condition
from srgtool.export.sql.sql_dialects import DIALECTS, SHARED, SqlDialect
from srgtool.notes import note
from srgtool.rules.kinds import AnyModel
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.scorecard import PerUnit, Scorecard
from srgtool.scheme.model import Scheme

_PLAIN_ID = re.compile(r"[\w.-]+")
# Beyond this EXP overflows or underflows, which PostgreSQL and MySQL treat as errors.
_LARGEST_SCORE = 700
# Without GREATEST each class is compared with every other.
_MOST_CLASSES_IN_PAIRS = 12


def to_sql(
    model: AnyModel,
    *,
    dialect: str | None = None,
    typed_columns: bool = False,
    details: bool = False,
    probability: str | None = None,
) -> str:
    """With `typed_columns`, numbers and dates must be stored as such, and text must be clean."""
    if dialect is not None and dialect not in DIALECTS:
        raise UsageError(f"{quoted(dialect)} is not an SQL dialect.", suggestion(dialect, DIALECTS))
    program = program_of(model, "SQL", details=details, probability=probability)
    if not typed_columns:
        cure = "Store the column with its type and give --typed-columns, or use --format python."
        check_cells(program, "SQL", cure)
    cells = SqlCells(DIALECTS.get(dialect or "", SHARED), typed_columns, program.is_learnt)
    if not cells.dialect.cased_names:
        _check_names(program, model.scheme)
    values = program.written(
        lambda rules: [_first_match(program, rules, result, cells) for result in program.results],
        lambda card: list(map(_CardSql(program, card, cells).result, program.results)),
    )
    _note_engines(program, cells.dialect)
    if not program.has_details:
        return f"{values[0]}\n"
    names = map(cells.dialect.name, program.results.values())
    return ",\n".join(f"{v} AS {name}" for v, name in zip(values, names, strict=True)) + "\n"


def _check_names(program: ExportProgram, scheme: Scheme | None) -> None:
    """An engine that ignores the case of names renames one of t and T, and reads the other."""
    names = [attribute.name for attribute in scheme.stored] if scheme else []
    for field in program.fields.values():
        if len(twins := [name for name in names if name.lower() == field.column.lower()]) > 1:
            raise InputError(
                f"Most SQL engines cannot tell the columns {listed(twins)} apart.",
                "Rename one and learn again, or use --dialect postgres or --format python.",
            )


def _note_engines(program: ExportProgram, dialect: SqlDialect) -> None:
    dates = [field for field in program.fields.values() if isinstance(field, DateField)]
    zoned = dict.fromkeys(field.column for field in dates if field.zoned)
    if dialect is SHARED:
        settings = " (with DateStyle ISO and the time zone UTC, for stored dates)" * bool(dates)
        note(
            f"This SQL suits {SHARED.engines}{settings}. MySQL, MariaDB, Spark, BigQuery and "
            "others may run it and give wrong answers: name the engine with --dialect."
        )
    elif dialect is DIALECTS["mysql"] and zoned:
        note(
            f"If {listed(zoned)} is a TIMESTAMP, run SET time_zone = '+00:00' first. "
            "A DATETIME must be in UTC."
        )


def _remark(rule_id: str) -> str:
    return f" /* {rule_id} */" if _PLAIN_ID.fullmatch(rule_id) else ""


def _first_match(program: ExportProgram, rules: RuleSet, result: Result, cells: SqlCells) -> str:
    *values, last = verdicts = verdicts_of(program, rules, result)
    if all(value is None for value in verdicts):
        # T-SQL refuses a CASE that is NULL in every branch.
        return "NULL"
    lines = ["CASE"]
    for rule, test, value in zip(rules.rules, program.tests, values, strict=True):
        lines.append(f"  WHEN {condition(test, cells, '  ')}")
        lines.append(f"  THEN {cells.literal(value)}{_remark(rule.id) * (result != 'rule')}")
    if not values:
        lines.append("  WHEN 1 = 0 THEN NULL")
    return "\n".join([*lines, f"  ELSE {cells.literal(last)}", "END"])


class _CardSql:
    """An expression cannot name a value, so each total is written out wherever it is needed."""

    def __init__(self, program: ExportProgram, card: Scorecard, cells: SqlCells) -> None:
        self.program, self.card, self.cells = program, card, cells
        self.totals = [self._total(column) for column in range(len(card.intercept))]

    def result(self, result: Result) -> str:
        card, labels = self.card, [self.cells.literal(name) for name in self.card.classes]
        if card.link == "softmax":
            if result == "prediction":
                return self._of_predicted(labels)
            odds = [self._exponential(column) for column in range(len(labels))]
            values, asked = self.totals if result == "total" else odds, self.program.asked
            own = self._of_predicted(values) if asked is None else values[asked]
            return own if result == "total" else f"{own} / ({chained(odds, ' + ')})"
        if result == "total":
            return self.totals[0]
        if result == "probability":
            return f"1 / (1 + {self._exponential(0, -1 if self.program.asked else 1)})"
        if card.link == "logit":
            test = f"{self._score(0)} > {number_literal(cut_off(card))}"
            return f"CASE WHEN {test} THEN {labels[1]} ELSE {labels[0]} END"
        return self._exponential(0) if card.link == "log" else self._score(0)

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
            terms.append(term + _remark(rule.id))
        total = chained(terms or ["0"], "\n  + ")
        return f"CAST(\n    {total}\nAS {self.cells.dialect.double})"

    def _units(self, per: PerUnit) -> str:
        field = self.program.fields[per.attribute]
        if isinstance(field, DateField):
            value = f"{self.cells.date_number(field)} / {DAY}"
        else:
            assert isinstance(field, NumberField)
            value = self.cells.number(field)
        # An integer or a decimal column would be multiplied in its own type, and could overflow.
        value = f"CAST({value} AS {self.cells.dialect.double})" if self.cells.typed else value
        filled = f"COALESCE({value}, {number_literal(per.gap)})"
        if not per.is_held:
            return filled
        low, high = number_literal(per.low), number_literal(per.high)
        if self.cells.dialect.greatest and per.low <= per.gap <= per.high:
            return self._clamped(filled, low, high)
        return self._clamped(value, low, high, filled)

    def _clamped(self, value: str, low: str, high: str, otherwise: str | None = None) -> str:
        greatest = self.cells.dialect.greatest
        if greatest and otherwise is None:
            least = "MIN" if greatest == "MAX" else "LEAST"
            return f"{least}({greatest}({value}, {low}), {high})"
        ends = f"WHEN {value} < {low} THEN {low} WHEN {value} > {high} THEN {high}"
        return f"CASE {ends} ELSE {otherwise or value} END"

    def _score(self, column: int, more: float = 0.0) -> str:
        start, unit = self.card.intercept[column] + more, self.card.unit
        times = "" if abs(unit) == 1 else f"{number_literal(abs(unit))} * "
        return f"{number_literal(start)} {'-' if unit < 0 else '+'} {times}{self.totals[column]}"

    def _exponential(self, column: int, sign: int = 1) -> str:
        score = self._score(column) if sign > 0 else f"-({self._score(column)})"
        if not self._reach(column) < _LARGEST_SCORE:
            score = self._clamped(score, f"-{_LARGEST_SCORE}", f"{_LARGEST_SCORE}")
        return f"EXP({score})"

    def _reach(self, column: int) -> float:
        """No score is further from zero."""
        points = math.fsum(
            abs(rule.points[column])
            * (max(map(abs, (rule.per.low, rule.per.high, rule.per.gap))) if rule.per else 1)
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
        branches = (f"WHEN {test} THEN {value}" for test, value in zip(tests, values, strict=False))
        return "\n".join([start, *branches, f"ELSE {values[-1]} END"])
