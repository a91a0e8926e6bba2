"""Applies what a file says of its variables: value labels, missing values, measurement levels."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count, takewhile
from typing import Any

import numpy as np

from srgtool.errors import listed, quoted
from srgtool.notes import note, warn
from srgtool.table import arrow
from srgtool.table.column_edits import rewritten
from srgtool.table.names import trim
from srgtool.table.sources.labelled.time_formats import Speller
from srgtool.table.sources.typed_values import cell_text, with_stored_type
from srgtool.table.tables import Column

# SPSS takes numbers for nominal on its own when there are fewer than this.
_FEW_CODES = 24


@dataclass(frozen=True)
class Variable:
    labels: Mapping[Any, str]  # by code
    missing: Sequence[tuple[Any, Any]]  # ranges of codes, with both their ends
    measure: str | None  # "nominal", "ordinal", or anything else for a scale or no statement
    spell_time: Speller | None = None  # for dates and times


def with_labels(variables: Iterable[tuple[Column, Variable]], source: str) -> list[Column]:
    """Columns of codes become columns of labels, and declared missing values empty cells."""
    columns, gapped = [], []
    for column, variable in variables:
        labels = _distinct_labels(variable.labels, column.native)
        codes = dict.fromkeys([*column.cells, *labels, *_single_codes(variable)])
        missing = [code for code in codes if code and _is_missing(code, column, variable)]
        if gaps := set(missing).intersection(column.cells):
            gapped.append(column.name)
            column = _respelt(column, dict.fromkeys(gaps, ""))
        labels = {code: label for code, label in labels.items() if code not in missing}
        column = replace(column, missing=tuple(missing))
        if variable.spell_time and column.native:
            columns.append(_times(column, variable.spell_time, source))
        elif _holds_categories(column, labels, variable.measure):
            columns.append(_categories(column, labels, variable.measure == "ordinal"))
        else:
            codes_of = {label: code for code, label in labels.items()}
            columns.append(replace(with_stored_type(column), label_codes=codes_of or None))
    if gapped:
        note(f"{source}: read the declared missing values of {listed(gapped, 4)} as gaps.")
    return columns


def _times(column: Column, spell: Speller, source: str) -> Column:
    texts, impossible = {}, []
    for position, cell in enumerate(column.cells):
        try:
            texts[cell] = cell and spell(float(cell))
        except (OverflowError, ValueError):
            texts[cell] = ""
            impossible.append(position)
    if impossible:
        row = int(np.isin(column.codes, impossible).argmax())
        warn(
            f"{source}, row {row + 1}: {quoted(column.name)} holds "
            f"{column.cells[column.codes[row]]}, which is no date from year 1 to 9999. Such cells "
            "are read as gaps."
        )
    return with_stored_type(_respelt(column, texts))


def _distinct_labels(labels: Mapping[Any, str], is_numeric: bool) -> dict[str, str]:
    """By the text of each code. Stata's labels for its gaps, .a to .z, are of no use."""
    texts = {
        trim(cell_text(code)): trim(label)
        for code, label in labels.items()
        if isinstance(code, str) != is_numeric
    }
    times = Counter(texts.values())
    return {
        code: label if times[label] == 1 else f"{label} ({code})"
        for code, label in texts.items()
        if code and label
    }


def _single_codes(variable: Variable) -> list[str]:
    return [trim(cell_text(low)) for low, high in variable.missing if low == high]


def _is_missing(code: str, column: Column, variable: Variable) -> bool:
    if not variable.missing:
        return False
    if not column.native:
        return code in _single_codes(variable)
    return any(low <= float(code) <= high for low, high in variable.missing)


def _holds_categories(column: Column, labels: Mapping[str, str], measure: str | None) -> bool:
    """A scale with a label or two, such as 89 for `89 or older`, is still a quantity."""
    if not column.native:
        return bool(labels)
    if not labels and measure not in ("nominal", "ordinal"):
        return False
    cells = list(filter(None, column.cells))
    labelled = sum(cell in labels for cell in cells)
    if len(labels) > 1 and (2 * labelled > len(cells) or not cells):
        return True
    if measure not in ("nominal", "ordinal") or not all(float(c).is_integer() for c in cells):
        return False
    # Serial numbers are often marked as nominal, and must still be found to be identifiers.
    return len(cells) < _FEW_CODES or 2 * len(cells) <= len(column.codes)


def _categories(column: Column, labels: Mapping[str, str], is_ordinal: bool) -> Column:
    codes = list(filter(None, dict.fromkeys([*labels, *column.cells])))
    # A label that is itself a number must not fall together with a code that has no label.
    bare = set(codes) - labels.keys()
    labels = {c: f"{label} ({c})" if label in bare else label for c, label in labels.items()}
    codes.sort(key=float if column.native else None)
    is_ordinal = is_ordinal or (column.native and _is_rating(codes, labels))
    order = tuple(labels.get(code, code) for code in codes) if is_ordinal else None
    if not labels:
        return replace(with_stored_type(column), order=order, categorical=True)
    return replace(
        _respelt(column, labels),
        order=order,
        native=False,
        categorical=True,
        label_codes={labels[code]: code for code in codes if code in labels},
    )


def _is_rating(codes: Sequence[str], labels: Mapping[str, str]) -> bool:
    """Whether the codes count up from 0 or 1 with words only at some, as in Bad, 2, 3, 4, Good."""
    run = list(takewhile(codes.__contains__, map(str, count(0 if "0" in codes else 1))))
    marks = "".join("L" if code in labels else "." for code in run)
    return marks.count(".") > 1 and re.fullmatch(r"L(?:\.+L)+L*", marks) is not None


def _respelt(column: Column, texts: Mapping[str, str]) -> Column:
    return rewritten(column, arrow.text_array(texts.get(cell, cell) for cell in column.cells))
