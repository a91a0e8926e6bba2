"""Computes derived attributes as columns of cells, which are then typed like any other."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import assert_never

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, listed, quoted, suggestion
from srgtool.notes import warn
from srgtool.rules.binding.checked_clauses import resolve_condition
from srgtool.rules.binding.table_warnings import name_absent_values, typed_by_use
from srgtool.rules.conditions import All, Clause, In, clauses_of
from srgtool.rules.formats.words import DATE
from srgtool.rules.masks import matches
from srgtool.scheme.apply.column_choices import ChosenColumns
from srgtool.scheme.apply.column_names import find_name
from srgtool.scheme.apply.column_types import NOTHING_CHOSEN, describe_column
from srgtool.scheme.apply.notes_once import say_once
from srgtool.scheme.apply.typed_column import ColumnUse, read_column
from srgtool.scheme.cases import Cases, Mask, Numbers, TypedColumn
from srgtool.scheme.date_parts import date_part
from srgtool.scheme.derived.arithmetic import typed_result, values_of
from srgtool.scheme.derived.expressions import (
    NO,
    YES,
    Arithmetic,
    Constant,
    DatePart,
    Left,
    Number,
    Part,
    Piece,
    Same,
    Source,
    Test,
    derivation,
    expression_of,
    is_number,
    known_source,
    source_names,
    unbinned,
)
from srgtool.scheme.derived.offers import known_part, type_part
from srgtool.scheme.infer.guess import type_option
from srgtool.scheme.infer.inference import guess_quantity, stated_type
from srgtool.scheme.measurement import LINEAR, Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.numerals import plain_number
from srgtool.table import arrow
from srgtool.table.column_edits import rewritten
from srgtool.table.names import PADDING
from srgtool.table.sources.typed_values import stored_column
from srgtool.table.tables import Column, Table

_DEEPEST = 30  # of derivations from derivations


@dataclass
class _Work:
    """One derivation, or one test of rows, and the sources that it has read."""

    place: str
    owner: Attribute | None = None
    sources: dict[str, Attribute] = field(default_factory=dict)
    guessed: set[str] = field(default_factory=set)  # the sources whose type nobody stated
    within: tuple[str, ...] = ()  # the derivations that wait for it


@dataclass
class Deriver:
    table: Table
    columns: Mapping[str, Column]
    scheme: Scheme
    coded: Collection[str] = ()
    learning: bool = False
    typed: Mapping[str, TypedColumn] = field(default_factory=dict)  # spares reading them again
    chosen: ChosenColumns = NOTHING_CHOSEN
    _done: dict[str, tuple[Attribute, Column]] = field(default_factory=dict)

    def derived(
        self, attribute: Attribute, within: tuple[str, ...] = ()
    ) -> tuple[Attribute, Column]:
        """The attribute with its type and the way that its sources were read, and its cells."""
        name = attribute.name
        if name in self._done:
            return self._done[name]
        if name in within or len(within) > _DEEPEST:
            how = "from itself" if name in within else f"in over {_DEEPEST} steps"
            raise InputError(f"{quoted(name)} is derived {how}.", "Give it a name of its own.")
        tree = expression_of(attribute)
        work = _Work(f"The derivation of {quoted(name)}", attribute, within=(*within, name))
        assert tree is not None and not isinstance(tree, Constant | DatePart)
        result = replace(attribute, partial=False)
        match tree:
            case Arithmetic():
                result, column = self._arithmetic(attribute, tree, work)
            case Source() | Left() | Part():
                column = self._cells(tree, work)
            case Same():
                column = _flags(*self._same(tree, work))
            case Test():
                column = _flags(*self._test(tree, work))
            case _:
                assert_never(tree)
        column = replace(column, name=name)
        if not attribute.is_untyped:
            result = attribute
        elif isinstance(tree, Piece) and (name in self.chosen.types or not isinstance(tree, Left)):
            found = describe_column(self.table, column, Scheme(), is_target=False, needed=True)[0]
            if name in self.chosen.types:
                found = stated_type(self.table, column, self.chosen.types[name], [""])
            result = replace(found, derive=attribute.derive, trusted=attribute.trusted)
        if result.missing is None and self.scheme.missing is not None:
            # The table's markers, such as -1, are not those of what is computed from it.
            result = replace(result, missing=())
        if self.learning or not result.sources:
            result = replace(result, sources=tuple(work.sources.values()))
        self._done[name] = result, column
        return result, column

    def meets(self, test: Test, place: str) -> Mask:
        return self._test(test, _Work(place))[0]

    def _found(self, name: str, work: _Work) -> tuple[Attribute | None, Column]:
        """A source's cells, and the word of the scheme or of the derivation on them."""
        known = known_source(work.owner, name, self.scheme)
        given = known or self.scheme.find(name)
        own = find_name(name, self.columns, self.scheme)
        if given is None and own is None and any(f" {sign} " in name for sign in "+-*/"):
            given = derivation(name, name)
        if given and given.derive and own is None:
            if known is None:
                given = derivation(given.name, given.derive)
            if given.is_untyped:
                work.guessed.add(given.name)
            return self.derived(given, work.within)
        if own is None:
            names = [*self.columns, *(a.name for a in self.scheme.attributes if a.derive)]
            signs = "".join(dict.fromkeys(sign for sign in name if sign in "+-*/"))
            raise InputError(
                f"{work.place}: {self.table.source} has no column {quoted(name)}.",
                f"If it is arithmetic, put spaces round {signs}." * bool(signs)
                + " " * bool(signs)
                + suggestion(name, names),
            )
        self.table.check_unambiguous(own, [a.name for a in self.scheme.attributes])
        return known, self.columns[own]

    def _typed(
        self, name: str, work: _Work, clauses: Sequence[Clause] = (), amounts: bool = False
    ) -> TypedColumn:
        """With `amounts`, it is read as numbers if it can be, whatever would be guessed."""
        table, scheme = self.table, self.scheme
        if part := known_part(name, self.columns, scheme):
            if part.type is Measurement.IGNORE:
                plain = date_part(part.part or "", part.source or "")
                part = known_source(work.owner, name, scheme) or plain
            numbers = type_part(table, self.columns, part, scheme, self.typed, self.learning)
            work.sources[name] = replace(numbers.attribute, name=name)
            return numbers
        (attribute, column), guess = self._found(name, work), None
        if attribute is None or attribute in (work.owner.sources if work.owner else ()):
            work.guessed.add(name)
        if attribute is None and clauses and not (self.learning or any(map(_is_exact, clauses))):
            attribute = typed_by_use(table, column, clauses, scheme)
            if attribute and is_number(attribute):  # a stray cell is a gap, as it is in a fit
                attribute = replace(attribute, reading=replace(attribute.reading, strays=True))
        if attribute is None:
            bare = Scheme(missing=scheme.missing)
            attribute, guess = describe_column(table, column, bare, is_target=False, needed=True)
            if amounts and attribute.type not in LINEAR and not column.declared:
                attribute, guess = self._as_amounts(column, work) or (attribute, guess)
            elif clauses and not _suits(attribute, clauses):
                attribute, guess = typed_by_use(table, column, clauses, bare) or attribute, None
            if guess and guess.doubt:
                say_once(table, column.name, "doubt", guess.doubt, warn)
        attribute = attribute if clauses else unbinned(attribute)
        codes = self.chosen.special.get(column.name)
        if codes and is_number(attribute) and not (attribute.is_date or attribute.derive):
            attribute = replace(attribute, special=codes)
        typed = self.typed.get(column.name)
        if typed is None or typed.attribute != attribute:
            use = ColumnUse(column.name in self.coded, False, self.learning, True)
            typed = read_column(table, column, attribute, guess, scheme, use)
        work.sources[name] = replace(typed.attribute, name=name, method=None, fitted=None)
        return typed

    def _as_amounts(self, column: Column, work: _Work) -> tuple[Attribute, None] | None:
        """Flags of 0 and 1 and numbers that were taken for codes."""
        markers = self.scheme.missing_for(Attribute(column.name, Measurement.RATIO))
        try:
            guess = guess_quantity(self.table, column, markers, required=True)
        except InputError:
            return None
        text = (
            f"{work.place} takes {quoted(column.name)} for amounts, though it seems to hold "
            f"categories. If it is amounts, say so: {type_option(column.name, 'ratio')}"
        )
        say_once(self.table, column.name, "amounts", text, warn)
        return (guess.attribute, None) if guess else None

    def _arithmetic(
        self, attribute: Attribute, tree: Number, work: _Work
    ) -> tuple[Attribute, Column]:
        what, values = quoted(attribute.name), {}
        for name in source_names(tree):
            typed = self._typed(name, work, amounts=True)
            if not isinstance(typed, Numbers) or typed.attribute.type not in LINEAR:
                raise InputError(
                    f"{what} cannot be derived: {quoted(name)} is {typed.attribute.type}, so its "
                    "values have no sums or ratios.",
                    f"If they are amounts, say so: {type_option(name, 'ratio')}",
                )
            values[name] = typed.values

        def doubt(names: tuple[str, ...], error: InputError) -> None:
            cure = f"If that zero means none, say so: {type_option(names[0], 'ratio')}"
            if not work.guessed.issuperset(names):
                raise InputError(f"{what} cannot be derived: {error.cause}", cure)
            text = (
                f"{what} is a product or ratio of {listed(dict.fromkeys(names))}, whose zero may "
                f"be a convention, as that of °C is. It would then mean nothing.\n{cure}"
            )
            say_once(self.table, attribute.name, "zero", text, warn)

        if attribute.is_untyped or self.learning:
            attribute = typed_result(attribute, tree, work.sources, doubt)
        return attribute, number_column(values_of(tree, values))

    def _cells(self, tree: Piece, work: _Work) -> Column:
        """With the gaps empty."""
        if isinstance(tree, Source):
            known, column = self._found(tree.name, work)
            if column.name in self.coded:
                return _named_column(self._typed(tree.name, work))
            plain = Attribute(tree.name, Measurement.NOMINAL)
            plain = replace(plain, missing=known.missing) if known else plain
            work.sources[tree.name] = known if known and known.derive else plain
            texts = arrow.text_array(column.cells)
            gaps = arrow.among(texts, self.scheme.missing_for(known or plain))
            texts = arrow.patched(texts, gaps, arrow.text_array([""] * int(gaps.sum())))
            return rewritten(Column("", (), column.codes, native=column.native), texts)
        column = self._cells(tree.of, work)
        if isinstance(tree, Left):
            pieces = [cell[: tree.count] for cell in column.cells]
        else:
            at = slice(tree.position - 1, tree.position)
            pieces = ["".join(cell.split(tree.separator, at.stop)[at]) for cell in column.cells]
        return rewritten(
            Column("", (), column.codes), arrow.strip(arrow.text_array(pieces), PADDING)
        )

    def _same(self, tree: Same, work: _Work) -> tuple[Mask, Mask]:
        if isinstance(tree.left, Source) and isinstance(tree.right, Source):
            first, second = (self._typed(side.name, work) for side in (tree.left, tree.right))
            if isinstance(first, Numbers) and isinstance(second, Numbers):
                assert work.owner is not None
                difference = Arithmetic("-", tree.left, tree.right)
                typed_result(work.owner, difference, work.sources, lambda names, error: None)
                return first.written == second.written, first.missing | second.missing
        numbers: dict[str, int] = {"": 0}
        left, right = (
            np.array([numbers.setdefault(c.lower(), len(numbers)) for c in side.cells])[side.codes]
            for side in (self._cells(tree.left, work), self._cells(tree.right, work))
        )
        return left == right, (left == 0) | (right == 0)

    def _test(self, test: Test, work: _Work) -> tuple[Mask, Mask]:
        names, clauses = source_names(test), list(clauses_of(test.condition))
        columns = {
            name: self._typed(name, work, [c for c in clauses if c.attribute == name])
            for name in names
        }
        condition = test.resolved(work.sources, work.place)
        cases = Cases(Scheme(), columns, self.table.rows, self.table.source)
        if self.table.origins is None:  # one file of several may well lack a value
            resolved = list(clauses_of(condition))
            uses = {name: [c for c in resolved if c.attribute == name] for name in names}
            name_absent_values(uses, self.table, cases, Scheme(), f"{work.place} gives")
        gaps = np.zeros(cases.rows, dtype=np.bool_)
        for name in test.needed:
            gaps |= columns[name].missing
        return matches(condition, cases), gaps


def _is_exact(clause: Clause) -> bool:
    """Whether it asks for a date or a fraction, which a cell may spell in another way."""
    values = clause.values if isinstance(clause, In) else ()
    return any(DATE.fullmatch(v) or not (plain_number(v) or 0.0).is_integer() for v in values)


def _suits(attribute: Attribute, clauses: Sequence[Clause]) -> bool:
    try:
        resolve_condition(All(tuple(clauses)), Scheme((attribute,)), "")
    except InputError:
        return False
    return True


def number_column(values: NDArray[np.float64]) -> Column:
    column = stored_column(arrow.number_array(values))
    return Column("", column.cells, column.codes, native=True)


def _named_column(typed: TypedColumn) -> Column:
    names, ranks = typed.named()
    return rewritten(Column("", (), ranks.astype(np.int32)), arrow.text_array(names))


def _flags(holds: Mask, gaps: Mask) -> Column:
    return Column("", [NO, YES, ""], np.where(gaps, 2, holds).astype(np.int32))
