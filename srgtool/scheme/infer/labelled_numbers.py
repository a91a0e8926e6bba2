"""A quantity from SPSS, Stata or SAS in which a few numbers have value labels."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TypeVar

from srgtool.errors import quoted
from srgtool.scheme.infer.guess import Guess
from srgtool.scheme.infer.scales import is_no_answer
from srgtool.scheme.measurement import LINEAR
from srgtool.scheme.numerals import number_text, plain_number
from srgtool.table import arrow
from srgtool.table.column_edits import rewritten
from srgtool.table.tables import Column, Table

_Guess = TypeVar("_Guess", Guess, Guess | None)


def no_answer_codes(column: Column) -> dict[str, str]:
    """Each with its label. `Undecided` between two answers is the midpoint of their scale."""
    codes = column.label_codes or {}
    off = {code: label for label, code in codes.items() if is_no_answer(label)}
    answers = {*codes.values(), *column.cells} - off.keys()
    return {code: label for code, label in off.items() if not _neighbours(code) <= answers}


def labelled_gaps_emptied(table: Table) -> Table:
    """For a copy of the table, which will not have the labels that mark those numbers as gaps."""

    def emptied(column: Column) -> Column:
        gaps = no_answer_codes(column) if column.native and column.label_codes else {}
        if not gaps:
            return column
        return rewritten(column, arrow.text_array("" if c in gaps else c for c in column.cells))

    return table.with_columns(map(emptied, table.columns))


def with_labelled_gaps(
    column: Column,
    markers: Collection[str],
    guess_plain: Callable[[Column, Collection[str]], _Guess],
) -> _Guess:
    """An age of 999 that is labelled `Refused` is a gap, though the file does not declare it so."""
    labels = {code: label for label, code in (column.label_codes or {}).items()}
    gaps: list[str] = [code for code in no_answer_codes(column) if code not in markers]
    guess: _Guess = guess_plain(replace(column, label_codes=None), (*markers, *gaps))
    if guess is None:
        return guess
    cells, name = set(column.cells).difference(markers), quoted(column.name)

    def spelt(codes: list[str]) -> str:
        return ", ".join(f"{code} ({quoted(labels[code], 30)})" for code in codes[:5])

    if gaps:
        missing = (*(guess.attribute.missing or markers), *gaps)
        guess = replace(guess, attribute=replace(guess.attribute, missing=missing))
    if found := [code for code in gaps if code in cells]:
        guess = replace(guess, remark=f"Read {spelt(found)} in {name} as missing.")
    unlabelled = cells - labels.keys()
    odd = [c for c in labels if c in cells and c not in gaps and not _ends_scale(c, unlabelled)]
    if odd and guess.attribute.type in LINEAR:
        doubt = (
            f"Read {spelt(odd)} in {name} as a number, since most values there have no label. "
            "If it stands for no answer, add it to `missing` in a scheme."
        )
        guess = replace(guess, doubt=doubt)
    return guess


def _ends_scale(code: str, unlabelled: Collection[str]) -> bool:
    """Whether it follows on from the plain numbers, as 10 for `Right` does. 9 may be a gap's."""
    return not _neighbours(code).isdisjoint(unlabelled) and not re.fullmatch("-.*|9+", code)


def _neighbours(code: str) -> set[str]:
    number = plain_number(code)
    return {code} if number is None else {number_text(number - 1), number_text(number + 1)}
