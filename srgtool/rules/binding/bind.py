"""Joins a model to a table: finds its columns by name, and types them as the rules need."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from srgtool.errors import InputError, quoted, suggestion
from srgtool.rules.binding.checked_clauses import (
    Vocabulary,
    numbered_name,
    numbering,
    place_of,
    resolve_with,
)
from srgtool.rules.binding.implied_types import (
    clauses_by_attribute,
    target_clause,
    typing_clauses,
)
from srgtool.rules.binding.merged_scheme import merged_scheme
from srgtool.rules.binding.table_warnings import (
    name_absent_values,
    typed_by_use,
    warn_of_empty,
    warn_of_offsets,
)
from srgtool.rules.conditions import Clause, OfReference
from srgtool.rules.formats.words import NUMBERED
from srgtool.rules.kinds import AnyModel, SameModel, changed, rules_of, showing_gaps
from srgtool.rules.ruleset import with_ids
from srgtool.scheme.apply.column_choices import NO_CHOICES, ColumnChoices
from srgtool.scheme.apply.column_names import find_name, named_columns
from srgtool.scheme.apply.column_types import choose_target
from srgtool.scheme.apply.notes_once import say_once
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.cases import Cases
from srgtool.scheme.date_parts import date_part_named
from srgtool.scheme.derived.expressions import with_derivations
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Scheme
from srgtool.table.names import fold
from srgtool.table.tables import Column, Table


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
    known = with_derivations(merged_scheme(rule_set, scheme) or Scheme(), choices.derive)
    rule_set, known = _with_target(rule_set, known, target)
    table = _named(table, known, by_position=bool(scheme or known.target))
    named = named_columns(table, known)

    def columns(name: str) -> Column | None:
        found = find_name(name, named, known)
        return named[found] if found and fold(found) == fold(name) else None

    if rule_set.target is None and need_target:
        rule_set = changed(rule_set, target=choose_target(table, named, known, None, weight, True))
    rule_set = changed(rule_set, rules=with_ids(rules_of(rule_set)))
    numbers = _numbers(rule_set, table, known, columns)
    rule_set = resolve_with(rule_set, Vocabulary(known, numbers))
    uses = _uses(rule_set, table, known, columns, numbers)
    only = None if all_columns else list(uses)
    if classes := columns(rule_set.target or ""):
        uses[classes.name].append(target_clause(rule_set, classes.name))
    unstated = (named[name] for name in uses if name in named and known.find(name) is None)
    additions = filter(None, (typed_by_use(table, c, uses[c.name], known) for c in unstated))
    if scheme is None and known.target is None:
        # The note on columns that "the scheme" lacks would puzzle someone who gave none.
        say_once(table, "", "inferred", "", lambda text: None)
    cases = apply_scheme(
        table,
        replace(known, attributes=(*known.attributes, *additions)),
        target=rule_set.target,
        weight=weight,
        need_target=need_target,
        only=only,
        choices=choices,
        quantity=rule_set.is_quantity,
    )
    rule_set = _in_table_terms(rule_set, cases, known, numbers)
    name_absent_values(clauses_by_attribute(rule_set, True), table, cases, known, "The rules give")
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
    others = {column.name: column for column in other.columns}
    for column in table.columns:
        twin = others.get(find_name(column.name, others) or "")
        if twin is None:
            return False
        positions = {cell: position for position, cell in enumerate(twin.cells)}
        moved = np.array([positions.get(cell, -1) for cell in column.cells], dtype=np.int32)
        if not np.array_equal(moved[column.codes], twin.codes):
            return False
    return True


def _with_target(
    rule_set: SameModel, scheme: Scheme, target: str | None
) -> tuple[SameModel, Scheme]:
    """Where the class column goes by another name here, its values keep their names."""
    usual = scheme.target if rule_set.target is None else rule_set.target
    classes = None if usual is None else scheme.find(usual)
    if target is not None and classes and scheme.find(target) is None:
        renamed = replace(classes, name=target, derive=None, sources=())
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
    """Each column or derived attribute that the rules test, with their clauses on it."""
    uses: dict[str, list[Clause]] = defaultdict(list)
    names = [column.name for column in table.columns]
    for rule in rules_of(rule_set):
        for clause in typing_clauses(rule):
            name = clause.attribute
            if fold(name) == fold(rule_set.target or "") and isinstance(clause, OfReference):
                continue
            column = columns(name) or columns(numbered_name(name, numbers) or name)
            given = scheme.find(name)
            if given and given.derive:
                uses[given.name].append(clause)
                continue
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
