"""A model as one SQL expression, as the named columns of a SELECT, or as a whole query."""

import csv
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from srgtool.errors import InputError, UsageError, listed, quoted, suggestion
from srgtool.export.cell_tests import Among
from srgtool.export.program import (
    ExportProgram,
    Result,
    check_cells,
    program_of,
    verdicts_of,
)
from srgtool.export.raw_columns.fields import DateField
from srgtool.export.sql.sql_cards import CardSql
from srgtool.export.sql.sql_cells import SqlCells
from srgtool.export.sql.sql_conditions import condition, derived, remark
from srgtool.export.sql.sql_dialects import DIALECTS, SHARED, SqlDialect
from srgtool.export.sql.sql_steps import Steps, is_unwieldy
from srgtool.notes import note, warn
from srgtool.rules.kinds import AnyModel
from srgtool.rules.ruleset import RuleSet
from srgtool.scheme.model import Scheme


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

    def values(results: Iterable[Result], steps: Steps | None) -> dict[str, str]:
        own = replace(cells, steps=steps, derived={})
        for column in dict.fromkeys(
            f.column for f in program.fields.values() if f.origin != "table"
        ):
            own.derived[column] = derived(column, program.derivations[column], own)
        write: Callable[[Result], str] = program.written(
            lambda rules: partial(_first_match, program, rules, own),
            lambda card: CardSql(program, card, own).result,
        )
        return {engine.name(program.results[result]): write(result) for result in results}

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
            if (text in test.texts) != ("" in test.texts):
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
