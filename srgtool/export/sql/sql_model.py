"""A model as one SQL expression, as the named columns of a SELECT, or as a whole query."""

import csv
import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from srgtool.errors import InputError, UsageError, listed, quoted, suggestion
from srgtool.export.cell_tests import Among, Joined
from srgtool.export.program import (
    ExportProgram,
    Result,
    check_cells,
    cut_off,
    finite_bounds,
    handicaps,
    program_of,
    step_starts,
    verdicts_of,
)
from srgtool.export.raw_columns.fields import DateField
from srgtool.export.sql.sql_cells import SqlCells
from srgtool.export.sql.sql_conditions import chained, condition, derived, remark
from srgtool.export.sql.sql_dialects import DIALECTS, SHARED, SqlDialect, number_literal
from srgtool.export.sql.sql_steps import Steps, is_unwieldy
from srgtool.notes import note, warn
from srgtool.rules.kinds import AnyModel
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.scorecard import PerUnit, Scorecard
from srgtool.scheme.model import Scheme

# Beyond this EXP overflows or underflows, which PostgreSQL and MySQL treat as errors.
_LARGEST_SCORE = 700
# Without GREATEST each class is compared with every other.
_MOST_CLASSES_IN_PAIRS = 12


def to_sql(
    model: AnyModel,
    *,
    dialect: str | None = None,
    table: str | None = None,
    typed_columns: bool = False,
    details: bool = False,
    probability: str | None = None,
) -> str:
    """With `typed_columns`, numbers and dates must be stored as such, and text must be clean."""
    if dialect is not None and dialect not in DIALECTS:
        raise UsageError(f"{quoted(dialect)} is not an SQL dialect.", suggestion(dialect, DIALECTS))
    program = program_of(model, "SQL", details=details, probability=probability)
    cure = "Store the column with its type and give --typed-columns, or use --format python."
    check_cells(program, "SQL", cure, typed=typed_columns)
    engine = DIALECTS.get(dialect or "", SHARED)
    if not engine.cased_names:
        _check_names(program, model.scheme)
    compared = _compared_texts(program)
    cells = SqlCells(
        engine, typed_columns, program.is_learnt, program.fields, {}, _null_texts(program), compared
    )
    columns = [attribute.name for attribute in model.scheme.attributes] if model.scheme else []
    columns += [field.column for field in program.fields.values()]

    def values(results: Collection[Result], steps: Steps | None) -> dict[str, str]:
        own = replace(cells, steps=steps, derived={})
        for column in dict.fromkeys(
            f.column for f in program.fields.values() if f.origin != "table"
        ):
            own.derived[column] = derived(column, program.derivations[column], own)
        written = program.written(
            lambda rules: [_first_match(program, rules, own, result) for result in results],
            lambda card: list(map(_CardSql(program, card, own).result, results)),
        )
        return {engine.name(program.results[r]): s for r, s in zip(results, written, strict=True)}

    sql = values(program.results, None)
    is_long = is_unwieldy("".join(sql.values()))
    _note_engines(program, engine)
    if table is not None:
        steps = Steps(engine, columns, is_long)
        sql = values(program.results, steps)
        return steps.query(_table_name(table, engine), sql) + "\n"
    if is_long and engine.subquery:
        for result in program.results:
            steps = Steps(engine, columns, is_long)
            sql |= {name: steps.expression(v) for name, v in values([result], steps).items()}
    elif is_long:
        note("This SQL is long. With --table NAME it is a whole query that reads each column once.")
    if not program.has_details:
        return "".join(sql.values()) + "\n"
    return ",\n".join(f"{value} AS {name}" for name, value in sql.items()) + "\n"


def _table_name(text: str, dialect: SqlDialect) -> str:
    """Dots set off a schema's name, unless they are within double quotes."""
    parts = [] if "\n" in text or "\r" in text else next(csv.reader([text], delimiter="."), [])
    if not parts or not all(parts):
        raise UsageError(
            f"--table needs a name such as visits or clinic.visits, not {quoted(text)}."
        )
    return ".".join(map(dialect.name, parts))


def _lists(program: ExportProgram) -> list[Among]:
    return [leaf for leaf in program.leaves if isinstance(leaf, Among)]


def _compared_texts(program: ExportProgram) -> dict[str, set[str]]:
    compared: dict[str, set[str]] = defaultdict(set)
    for test in _lists(program):
        compared[test.field.name].update(test.texts)
    return compared


def _null_texts(program: ExportProgram) -> dict[str, str]:
    """By field, a value such as NA that loaders make NULL, where NULL can mean nothing else."""
    at_risk: dict[str, dict[str, str]] = defaultdict(dict)
    for test in _lists(program):
        for text, level in test.field.null_texts.items():
            if test.field.origin == "table" and (text in test.texts) != ("" in test.texts):
                at_risk[test.field.name][level] = text
    seen = program.model.training.columns if program.model.training else {}
    nulls = {}
    for name, texts in at_risk.items():
        (level, text), *others = texts.items()
        # None is as often an answer as a gap.
        if name in seen and not seen[name].gaps and not others and text.lower() != "none":
            nulls[name] = text
            note(
                f"The SQL takes NULL in {quoted(name)} for {quoted(level)}, as training had no "
                "other gaps. Store a real gap as empty text."
            )
        else:
            warn(
                f"In {quoted(name)} the model tells {listed(texts)} from a gap. Store it as text: "
                "some loaders, such as R and pandas, would make it NULL."
            )
    return nulls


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


def _first_match(program: ExportProgram, rules: RuleSet, cells: SqlCells, result: Result) -> str:
    *values, last = verdicts = verdicts_of(program, rules, result)
    if all(value is None for value in verdicts):
        # T-SQL refuses a CASE that is NULL in every branch.
        return "NULL"
    lines = ["CASE"]
    for rule, test, value in zip(rules.rules, program.tests, values, strict=True):
        lines.append(f"  WHEN {condition(test, cells, '  ')}")
        lines.append(
            f"  THEN {cells.dialect.constant(value)}{remark(rule.id) * (result != 'rule')}"
        )
    if not values:
        lines.append("  WHEN 1 = 0 THEN NULL")
    return "\n".join([*lines, f"  ELSE {cells.dialect.constant(last)}", "END"])


class _CardSql:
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
