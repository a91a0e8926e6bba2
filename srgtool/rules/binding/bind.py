"""Joins a model to a table: finds its columns by name, and types them as the rules need."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from srgtool.errors import InputError, quoted, suggestion
from srgtool.notes import warn
from srgtool.rules.binding.checked_clauses import (
    Vocabulary,
    numbered_name,
    numbering,
    place_of,
    resolve_rules,
    resolve_with,
)
from srgtool.rules.binding.implied_types import (
    implied_attribute,
    predicts_quantity,
    target_clause,
    typing_clauses,
)
from srgtool.rules.binding.merged_scheme import merged_scheme
from srgtool.rules.binding.table_warnings import name_absent_values, warn_of_empty, warn_of_offsets
from srgtool.rules.conditions import Clause, Has, OfReference
from srgtool.rules.formats.words import DATE, NUMBERED
from srgtool.rules.kinds import AnyModel, SameModel, changed, rules_of, showing_gaps
from srgtool.rules.ruleset import with_ids
from srgtool.scheme.apply.column_choices import NO_CHOICES, ColumnChoices
from srgtool.scheme.apply.column_names import named_columns
from srgtool.scheme.apply.notes_once import say_once
from srgtool.scheme.apply.typed_cases import apply_scheme, choose_target
from srgtool.scheme.cases import Cases
from srgtool.scheme.date_parts import date_part_named
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Scheme, unique_folds
from srgtool.scheme.numerals import plain_number
from srgtool.table.cells.numbers import parse_numbers
from srgtool.table.names import fold
from srgtool.table.tables import Column, Table

__all__ = ["bind", "bind_reference", "resolve_rules"]

_SEPARATORS = ";|,"


def bind(
    rule_set: SameModel,
    table: Table,
    scheme: Scheme | None = None,
    *,
    target: str | None = None,
    need_target: bool = True,
    weight: str | None = None,
    all_columns: bool = False,
    choices: ColumnChoices = NO_CHOICES,
) -> tuple[SameModel, Cases]:
    """The rules in the table's terms, and its cases.

    Only the columns that the rules test are typed, with the target, unless `all_columns`.
    For a table in batches, pass the same rule set with each; notes are said once.
    """
    known = merged_scheme(rule_set, scheme) or Scheme()
    rule_set, known = _with_target(rule_set, known, target)
    table = _named(table, known, by_position=bool(scheme or known.target))
    columns = _finder(table, known)
    if rule_set.target is None and need_target:
        named = named_columns(table, known)
        rule_set = changed(rule_set, target=choose_target(table, named, known, None, weight, True))
    rule_set = changed(rule_set, rules=with_ids(rules_of(rule_set)))
    numbers = _numbers(rule_set, table, known, columns)
    rule_set = resolve_with(rule_set, Vocabulary(known, numbers))
    uses = _uses(rule_set, table, known, columns, numbers)
    only = None if all_columns else list(uses)
    if classes := columns(rule_set.target or ""):
        uses[classes.name].append(target_clause(rule_set, classes.name))
    typed = (_typed_by_use(columns(name), clauses, table, known) for name, clauses in uses.items())
    additions = {attribute.name: attribute for attribute in typed if attribute}
    if scheme is None and known.target is None:
        # The note on columns that "the scheme" lacks would puzzle someone who gave none.
        say_once(table, "", "inferred", "", lambda text: None)
    cases = apply_scheme(
        table,
        replace(known, attributes=(*known.attributes, *additions.values())),
        target=rule_set.target,
        weight=weight,
        need_target=need_target,
        only=only,
        choices=choices,
        quantity=predicts_quantity(rule_set),
    )
    rule_set = _in_table_terms(rule_set, cases, known, numbers)
    name_absent_values(rule_set, table, cases, known)
    warn_of_empty(rule_set, table, cases)
    warn_of_offsets(rule_set, table, cases)
    if rule_set.training is None:
        tested = (name for name in rule_set.attributes if name in cases.columns)
        rule_set = showing_gaps(rule_set, (n for n in tested if cases.columns[n].missing.any()))
    return changed(rule_set, scheme=known if known.attributes or known.missing else None), cases


def bind_reference(
    rule_set: AnyModel, reference: Table, table: Table, cases: Cases, scheme: Scheme | None = None
) -> Cases:
    """The reference cases for `rule_masks`, given what `bind` returned for `table`.

    They are `cases` itself if the two tables are the same, so that no row refers to itself.
    """
    if cases.target is not None and _same_cells(table, reference):
        return cases
    # The types that were inferred from the cases hold for the reference too.
    types = tuple(
        replace(column.attribute, partial=True)
        if column.attribute.type is Measurement.NOMINAL
        else column.attribute
        for name, column in cases.columns.items()
        if not (rule_set.scheme and rule_set.scheme.find(name))
    )
    known = rule_set.scheme or Scheme()
    known = replace(known, attributes=(*known.attributes, *types))
    return bind(changed(rule_set, scheme=known), reference, scheme)[1]


def _same_cells(table: Table, other: Table) -> bool:
    if table is other:
        return True
    if table.rows != other.rows or len(table.columns) != len(other.columns):
        return False
    find = _finder(other)
    for column in table.columns:
        twin = find(column.name)
        if twin is None:
            return False
        positions = {cell: position for position, cell in enumerate(twin.cells)}
        moved = np.array([positions.get(cell, -1) for cell in column.cells], dtype=np.int32)
        if not np.array_equal(moved[column.codes], twin.codes):
            return False
    return True


def _finder(table: Table, scheme: Scheme | None = None) -> Callable[[str], Column | None]:
    """If `scheme` has both t and T, neither stands in for the other."""
    exact = {column.name: column for column in table.columns}
    folded, known = unique_folds(exact), {a.name for a in scheme.attributes} if scheme else set()

    def find(name: str) -> Column | None:
        twin = folded.get(fold(name), name)
        return exact.get(name) or (None if {name, twin} <= known else exact.get(twin))

    return find


def _with_target(
    rule_set: SameModel, scheme: Scheme, target: str | None
) -> tuple[SameModel, Scheme]:
    """Where the class column goes by another name here, its values keep their names."""
    usual = scheme.target if rule_set.target is None else rule_set.target
    classes = None if usual is None else scheme.find(usual)
    if target is not None and classes and scheme.find(target) is None:
        renamed = replace(classes, name=target)
        attributes = tuple(renamed if a is classes else a for a in scheme.attributes)
        scheme = replace(scheme, attributes=attributes, target=target)
    return changed(rule_set, target=usual if target is None else target), scheme


def _named(table: Table, scheme: Scheme, by_position: bool) -> Table:
    """Names the columns of a table with no header. A text's few ATTRIBUTE lines cannot do so."""
    if table.has_header:
        return table
    names = list(named_columns(table, scheme if by_position else Scheme()))
    lines = np.arange(1, table.rows + 1) if table.lines is None else table.lines
    columns = tuple(replace(c, name=name) for c, name in zip(table.columns, names, strict=True))
    return replace(table, columns=columns, has_header=True, lines=lines)


def _numbers(
    rule_set: AnyModel, table: Table, scheme: Scheme, columns: Callable[[str], Column | None]
) -> dict[int, str]:
    """What the rules' x1, x2, … stand for: in the scheme's order if it has every column."""
    wanted = [n for n in rule_set.attributes if NUMBERED.fullmatch(n) and not columns(n)]
    if not wanted:
        return {}
    if all(scheme.find(column.name) for column in table.columns):
        names = [attribute.name for attribute in scheme.attributes]
    else:
        names = [column.name for column in table.columns]
    classes = next((n for n in names if fold(n) == fold(rule_set.target or "")), None)
    numbers = numbering(names, classes)
    meant = {name: numbered_name(name, numbers) for name in wanted}
    return {n: name for n, name in numbers.items() if name in meant.values()}


def _uses(
    rule_set: AnyModel,
    table: Table,
    scheme: Scheme,
    columns: Callable[[str], Column | None],
    numbers: dict[int, str],
) -> dict[str, list[Clause]]:
    """Each column or part of a date that the rules test, with their clauses on it."""
    uses: dict[str, list[Clause]] = defaultdict(list)
    names = [column.name for column in table.columns]
    for rule in rules_of(rule_set):
        for clause in typing_clauses(rule):
            name = clause.attribute
            if fold(name) == fold(rule_set.target or "") and isinstance(clause, OfReference):
                continue
            column = columns(name) or columns(numbered_name(name, numbers) or name)
            given = scheme.find(name)
            if column is None and (
                part := given if given and given.source else date_part_named(name, names)
            ):
                if columns(part.source or ""):
                    uses[part.name].append(clause)
                    continue
                name = part.source or name
            if column is None:
                headerless = names[0] == "column1"
                raise InputError(
                    f"{place_of(rule)}: {table.source} has no column {quoted(name)}.",
                    "Name its columns with --scheme." if headerless else suggestion(name, names),
                )
            if given is None:
                table.check_unambiguous(column.name)
            uses[column.name].append(clause.clause if isinstance(clause, OfReference) else clause)
    return uses


def _typed_by_use(
    column: Column | None, clauses: list[Clause], table: Table, scheme: Scheme
) -> Attribute | None:
    """The type that the clauses imply for a column that no scheme or header describes.

    Inference alone could differ from table to table: it takes 007 for a number, and a column of
    distinct values for an ID.
    """
    if column is None or column.declared or scheme.find(column.name):
        return None
    if any(isinstance(clause, Has) for clause in clauses):
        return Attribute(column.name, Measurement.NOMINAL, separator=_separator(column, table))
    implied = implied_attribute(column.name, clauses)
    if implied and any(not (plain_number(n) or 0.0).is_integer() for n in implied.levels):
        text = f"Compared {quoted(column.name)} as text, since the rules test it with = or a list."
        say_once(table, column.name, "as text", f"{text} Numbers are tested with <= and >=.")
    elif implied and any(DATE.fullmatch(level) for level in implied.levels):
        text = (
            f"Compared {quoted(column.name)} as text, so a date matches only as the rules spell "
            "it. Dates are tested with <= and >=."
        )
        say_once(table, column.name, "as text", text, warn)
    if implied is None or implied.type is not Measurement.RATIO:
        return implied
    # A column of words is left to inference, so that the error is about the rule.
    if (column.name, "bounded") not in table.settled:
        parsed = parse_numbers(table, column, scheme.missing or ())
        if parsed.stray.any() and np.isnan(parsed.values).all():
            return None
        table.settled[column.name, "bounded"] = "numbers"
    return implied


def _separator(column: Column, table: Table) -> str:
    """Typed rules say that the cells list answers, but not what stands between them."""
    key = column.name, "separator"
    found = (mark for mark in _SEPARATORS if any(mark in cell for cell in column.cells))
    if key not in table.settled and (mark := next(found, None)):
        table.settled[key] = mark
    return table.settled.get(key, _SEPARATORS[0])


def _in_table_terms(
    rule_set: SameModel, cases: Cases, known: Scheme, numbers: dict[int, str]
) -> SameModel:
    """Resolves the names that only the table could settle."""
    target = cases.scheme.target if cases.scheme.target in cases.columns else rule_set.target
    settled = all(known.find(name) is column.attribute for name, column in cases.columns.items())
    if settled and target == rule_set.target:
        return rule_set
    vocabulary = Vocabulary(cases.scheme, numbers, codes=False, strict=False)
    return resolve_with(changed(rule_set, target=target), vocabulary)
