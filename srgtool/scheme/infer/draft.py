"""Drafts a scheme from a table, with a comment on each guess."""

from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, replace

from srgtool.errors import InputError
from srgtool.notes import warn
from srgtool.scheme.apply.by_type.quantities import cell_numbers
from srgtool.scheme.apply.column_choices import NO_CHOICES, ColumnChoices
from srgtool.scheme.apply.column_names import named_columns
from srgtool.scheme.apply.typed_cases import require_rows
from srgtool.scheme.derived.offers import choose_columns
from srgtool.scheme.document.edits import (
    Edits,
    edit_types,
    edit_values,
    with_markers,
)
from srgtool.scheme.document.yaml_form import GUESS, Comments, scheme_to_yaml
from srgtool.scheme.infer.guess import Guess
from srgtool.scheme.infer.ordered_values import known_order
from srgtool.scheme.infer.survey import survey
from srgtool.scheme.measurement import LINEAR, WORDED, Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.table.passes.batches import Batches
from srgtool.table.tables import Column, Table

_NO_EDITS = Edits()
_NO_ORDER = "no known order; list them lowest first"


@dataclass(frozen=True)
class Draft:
    scheme: Scheme
    comments: Comments

    def to_yaml(self) -> str:
        return scheme_to_yaml(self.scheme, self.comments)


def draft_scheme(
    tables: Table | Iterable[Table],
    scheme: Scheme | None = None,
    edits: Edits = _NO_EDITS,
    comments: Comments | None = None,
    choices: ColumnChoices = NO_CHOICES,
) -> Draft:
    """`scheme`, with its `comments`, is what is known already. The table gives the rest."""
    known = with_markers(scheme or Scheme(), edits.missing)
    with closing(Batches(tables)) as batches:
        sample = batches.sample
        require_rows(sample)
        columns = named_columns(sample, known)
        choices, edits = _retyping_by_edits(sample, columns, known, choices, edits)
        found = survey(
            batches,
            known,
            target=edits.target,
            need_target=True,
            extend=True,
            choices=choices,
            quantity=None,
        )
        drafted = found.scheme
        for edit in (edit_types, edit_values) if edits != _NO_EDITS else ():
            if (edited := edit(drafted, edits)) != drafted:
                drafted = survey(batches, edited, quantity=None).scheme
        guessed = {name: guess for name, guess in found.guesses.items() if name not in edits.types}
        mended, mixed = _mended(drafted, guessed)
        if mixed:
            drafted = survey(batches, mended, quantity=None).scheme
    notes = {name: list(lines) for name, lines in without_guesses(comments, known, drafted).items()}
    if scheme is None:
        notes[None] = ["A draft. Check each guess: `srg scheme --types` explains the types."]
        if edits.target is None:
            notes[None].append(f"{GUESS}the target is the last column")
    nominal = {a.name for a in found.scheme.attributes if a.type is Measurement.NOMINAL}
    for attribute in drafted.attributes:
        name, guess = attribute.name, found.guesses.get(attribute.name)
        made_ordinal = name in nominal and attribute.type is Measurement.ORDINAL
        remarks = (
            guess and guess.attribute.type is attribute.type and guess.reason,
            name in mixed and "its cells are written in two ways",
            guess and attribute.is_date and "rules may test its weekday, month and hour",
            made_ordinal and not _ordered(attribute, edits) and _NO_ORDER,
        )
        notes.setdefault(name, []).extend(f"{GUESS}{remark}" for remark in remarks if remark)
        if name in columns:
            _warn_if_unreadable(sample, columns[name], attribute, drafted)
    return Draft(drafted, notes)


def without_guesses(comments: Comments | None, before: Scheme, after: Scheme) -> Comments:
    """The comments but for the guesses that have been overruled."""

    def settled(name: str | None) -> bool:
        if name is None:
            return before.target != after.target
        old, new = before.find(name), after.find(name)
        return old is None or new is None or old.measured != new.measured

    return {
        name: [line for line in lines if not (line.startswith(GUESS) and settled(name))]
        for name, lines in (comments or {}).items()
    }


def _ordered(attribute: Attribute, edits: Edits) -> bool:
    by_hand = Scheme((attribute,))
    given = any(by_hand.find(name) for name in edits.orders)
    return given or known_order(attribute.levels, attribute.name) is not None


def _retyping_by_edits(
    table: Table, columns: Mapping[str, Column], known: Scheme, choices: ColumnChoices, edits: Edits
) -> tuple[ColumnChoices, Edits]:
    """Columns are retyped after the survey has found their values. The parts of dates have none."""
    types = choose_columns(choices, table, columns).types
    # A guess at numbers would leave its units and gaps behind in a column of names.
    rest = {
        name: kind
        for name, kind in types.items()
        if name not in columns or (kind in ("nominal", "text") and not known.find(name))
    }
    retyped = {name: kind for name, kind in types.items() if name not in rest}
    rest |= {name: kind for name, kind in choices.types.items() if kind == Measurement.IGNORE}
    return replace(choices, types=rest), replace(edits, types={**edits.types, **retyped})


def _mended(scheme: Scheme, guesses: Mapping[str, Guess]) -> tuple[Scheme, list[str]]:
    """A draft must fit its own table, so a column that is written in two ways becomes nominal."""
    attributes, mended = {a.name: a for a in scheme.attributes}, []
    for name, guess in guesses.items():
        doubt = guess.parsed and guess.parsed.doubt
        # Any other doubt is for an option to settle, such as --date-order.
        if doubt and "--" not in doubt.cure and attributes[name].type in LINEAR:
            warn(f"{doubt.cause} In the draft, the column is nominal.")
            attributes[name] = Attribute(name, Measurement.NOMINAL)
            mended.append(name)
    return replace(scheme, attributes=tuple(attributes.values())), mended


def _warn_if_unreadable(table: Table, column: Column, attribute: Attribute, scheme: Scheme) -> None:
    """A draft is how such a column gets settled, so it is written all the same."""
    if attribute.measured in WORDED or attribute.type is Measurement.IGNORE:
        return
    try:
        cell_numbers(table, column, attribute, scheme.missing_for(attribute))
    except InputError as error:
        warn(str(error))
