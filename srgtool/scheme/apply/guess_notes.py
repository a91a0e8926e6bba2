"""Tells the user what was guessed about a table, and how to overrule it."""

import re
import shlex
from collections.abc import Collection, Mapping

from srgtool.errors import InputError, counted, listed, quoted, suggestion
from srgtool.notes import warn
from srgtool.scheme.apply.notes_once import say_once
from srgtool.scheme.cases import Categories, TypedColumn
from srgtool.scheme.infer.guess import DECLARED, Guess, type_option
from srgtool.scheme.infer.number_types import AMOUNTS, FEW_WHOLE_NUMBERS
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Scheme
from srgtool.scheme.numerals import number_text
from srgtool.table.tables import Column, Table

_MANY_CLASSES = 20
_FAULTS_TO_SHOW = 20
_FEW_NOTES = 3


def refuse_together(faults: Mapping[str, InputError]) -> None:
    """Stop with the fault of every column, so that one run shows them all."""
    if not faults:
        return
    errors = list(faults.values())
    if len(errors) == 1:
        raise errors[0]
    lines = [str(error).replace("\n", " ") for error in errors[:_FAULTS_TO_SHOW]]
    raise InputError(f"{len(errors):,} columns cannot be read: {listed(faults)}.", "\n".join(lines))


def with_ways_out(fault: InputError, guess: Guess | None) -> InputError:
    """Adds the options that get past a column whose type was guessed."""
    if guess is None or "--" in fault.cure:
        return fault
    name = guess.attribute.name
    return InputError(
        fault.cause,
        f"{fault.cure}\nOr give {type_option(name, Measurement.NOMINAL)} for categories, "
        f"or --ignore {shlex.quote(name)} to leave the column out.",
    )


def note_guesses(table: Table, guesses: Collection[Guess], scheme: Scheme | None) -> None:
    """`scheme` is the user's, or None where rules are applied and have settled the doubts."""
    for guess in guesses:
        attribute, name = guess.attribute, guess.attribute.name
        if guess.doubt is not None and scheme is not None:
            say_once(table, name, "doubt", guess.doubt, warn)
        if guess.remark is not None and scheme is not None:
            say_once(table, name, "remark", guess.remark)
        if attribute.type is Measurement.IGNORE and guess.reason != DECLARED:
            text = f"Ignored {quoted(name)}, which looks like an ID: {guess.reason}."
            say_once(table, name, "ignored", text)
        elif attribute.period is not None and guess.reason.startswith(DECLARED):
            text = (
                f"Took the period of {quoted(name)} to be {number_text(attribute.period)}. "
                "A scheme can give another."
            )
            say_once(table, name, "period", text, warn)
    if scheme is None:
        return
    _note_special_codes(table, guesses)
    _note_close_calls(table, [guess for guess in guesses if guess.otherwise])
    names = [guess.attribute.name for guess in guesses if guess.reason != DECLARED]
    if scheme.attributes and names:
        text = f"Inferred the type of {listed(names)}, which the scheme does not give."
        say_once(table, "", "inferred", text)


def _note_special_codes(table: Table, guesses: Collection[Guess]) -> None:
    by_codes: dict[str, list[str]] = {}
    for guess in (guess for guess in guesses if guess.codes):
        by_codes.setdefault(",".join(map(number_text, guess.codes)), []).append(
            guess.attribute.name
        )
    if len(by_codes) > _FEW_NOTES:
        every = sorted({code for guess in guesses for code in guess.codes})
        by_codes = {",".join(map(number_text, every)): sum(by_codes.values(), [])}  # noqa: RUF017
    for codes, names in by_codes.items():
        columns = ",".join(names) if len(names) <= _FEW_NOTES else "*"
        text = (
            f"{listed(names, 3)} {'has' if len(names) == 1 else 'have'} "
            f"{codes.replace(',', ', ')} in many rows, apart from the other numbers. For codes, "
            f"which meet no bound, give --special {shlex.quote(f'{columns}={codes}')}; for "
            f"gaps, draft a scheme with `srg scheme DATA --missing={codes.split(',')[0]}`."
        )
        say_once(table, names[0], "codes", text)


def _note_close_calls(table: Table, guesses: Collection[Guess]) -> None:
    few = [guess.attribute.name for guess in guesses if guess.reason == FEW_WHOLE_NUMBERS]
    if few:
        text = (
            f"Read {listed(few)} as numbers. Where 1, 2, 3 only stand for categories, say so: "
            f"{type_option(few[0], Measurement.NOMINAL)}"
        )
        say_once(table, "", "few numbers", text)
    if amounts := [guess for guess in guesses if guess.reason.startswith(AMOUNTS)]:
        read = (quoted(g.attribute.name) + g.reason.removeprefix(AMOUNTS) for g in amounts[:8])
        more = f"; and {len(amounts) - 8:,} more" * (len(amounts) > 8)
        cure = type_option(amounts[0].attribute.name, Measurement.NOMINAL)
        text = f"Read as amounts: {'; '.join(read)}{more}. For categories, give {cure}"
        say_once(table, "", AMOUNTS, text)
    alike: dict[tuple[str, str], list[Guess]] = {}
    for guess in (g for g in guesses if not g.reason.startswith((FEW_WHOLE_NUMBERS, AMOUNTS))):
        alike.setdefault((guess.attribute.type, guess.reason), []).append(guess)
    for (kind, reason), group in alike.items():
        names = [guess.attribute.name for guess in group]
        text = (
            f"Read {listed(names)} as {kind}: {reason}. "
            f"If that is wrong, give {type_option(names[0], group[0].otherwise)}"
        )
        say_once(table, names[0], "close call", text)


def warn_of_absent(
    table: Table, columns: Mapping[str, Column], scheme: Scheme, target: str | None
) -> None:
    # A method such as one-hot puts several columns, named after it, in an attribute's place.
    spread = {
        name[: mark.start()]
        for name, column in columns.items()
        if column.declared
        for mark in re.finditer("[=_]", name)
    }
    absent = [
        attribute.name
        for attribute in scheme.stored
        if attribute.name not in columns
        and attribute.name not in spread
        and not (attribute.fitted and attribute.fitted.constant)
        and attribute.name != target
        and attribute.type is not Measurement.IGNORE
    ]
    if absent:
        spare = [name for name in columns if scheme.find(name) is None]
        hint = suggestion(absent[0], spare) if spare else ""
        text = f"{table.source} has no column {listed(absent)}, which the scheme describes."
        say_once(table, "", "absent", f"{text} {hint}" if hint.startswith("Did") else text, warn)


def warn_of_many_classes(table: Table, target: TypedColumn | None) -> None:
    if isinstance(target, Categories) and len(target.levels) > max(_MANY_CLASSES, table.rows / 5):
        name = target.attribute.name
        text = (
            f"The target {quoted(name)} has {len(target.levels):,} classes in "
            f"{counted(table.rows, 'row')}. If it is a quantity, learn a scorecard with "
            "--model points, or give it bins in a scheme."
        )
        say_once(table, name, "classes", text, warn)
