"""What a table offers unasked: parts of dates and of codes, days between dates, coordinates."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations, islice, permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import UsageError, quoted
from srgtool.notes import muted
from srgtool.scheme.apply.by_type.cell_formats import remembered
from srgtool.scheme.apply.by_type.quantities import cell_numbers, parse_cells
from srgtool.scheme.apply.column_choices import ChosenColumns, ColumnChoices
from srgtool.scheme.apply.column_names import aliases_of, find_name
from srgtool.scheme.cases import Numbers, TypedColumn
from srgtool.scheme.date_parts import (
    PERIODS,
    date_part,
    date_part_named,
    part_name,
    part_numbers,
    parts_on_offer,
)
from srgtool.scheme.derived.expressions import DECIMALS, derivation, with_derivations
from srgtool.scheme.infer.guess import FEW_ROWS, cell_counts, name_words
from srgtool.scheme.measurement import WORDED, Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.table import arrow
from srgtool.table.cells.dates import parse_dates
from srgtool.table.tables import Column, Table

_CELLS_TO_TRY = 50
_MOST_DATES, _MOST_SPANS = 12, 6
_MANY_CODES = 50
_LONGEST_START, _MOST_STARTS, _STARTS = 5, 150, 2  # characters, groups, and lengths on offer
_CODE = re.compile(r"[A-Z]{1,4}[ -]?[0-9][0-9A-Z .-]{0,8}|[0-9][0-9A-Z][0-9A-Z .-]{1,9}")
# Each character of such a code narrows a place or a class down.
_NESTED_CODES = frozenset({
    "zip", "zipcode", "postcode", "postal", "postalcode", "pincode", "plz", "postleitzahl", "cep",
    "fips", "insee", "icd", "icd9", "icd10", "naics", "nace", "sic", "isco", "atc",
})  # fmt: skip
_CODE_WORDS = frozenset({"code", "codigo", "código", "diag", "diagnosis", "dx"})
_SPACELESS = ("邮编", "邮政编码", "郵便番号")
_DEGREES = r"[-+]?[0-9]{1,3}\.[0-9]+"
_POINT = re.compile(
    rf"(?P<open>(?:POINT ?)?\(|\[|)(?P<a>{_DEGREES})(?P<between> ?[,;] ?| )(?P<b>{_DEGREES})[)\]]?"
)
_OFFERED = re.compile(r"days from .* to |(first [0-9]|latitude|longitude) of ")


class Offer(NamedTuple):
    attributes: list[Attribute]
    pattern: str  # by which --ignore names them all
    instead_of: str | None = None  # a column that says nothing more


def choose_columns(
    choices: ColumnChoices,
    table: Table,
    columns: Mapping[str, Column],
    scheme: Scheme | None = None,
) -> ChosenColumns:
    """The user's choices among the columns, and among all that is or may be derived from them."""
    if not choices:
        return ChosenColumns()
    dated = [name for name, column in columns.items() if _has_dates(table, column)]
    parts = (part_name(part, name) for name in dated for part in PERIODS)
    derived = with_derivations(scheme or Scheme(), choices.derive).attributes
    names = (*columns, *parts, *(a.name for a in derived if a.derive), *possible(table, columns))
    chosen = choices.among(dict.fromkeys(names), table.source, aliases_of(columns.values()))
    for name in (*chosen.named, *chosen.types):
        table.check_unambiguous(name, {*chosen.named, *chosen.types, *chosen.ignored})
    return chosen


def _has_dates(table: Table, column: Column) -> bool:
    first = replace(column, cells=column.cells[:_CELLS_TO_TRY])
    with muted():
        return not np.isnan(parse_dates(replace(table, settled={}), first).values).all()


def known_part(name: str, columns: Mapping[str, Column], scheme: Scheme) -> Attribute | None:
    """The part of a date that `name` means, if the table has the date but no such column."""
    if find_name(name, columns) is not None:
        return None
    given = scheme.find(name)
    if given is not None and given.source is not None:
        return given if find_name(given.source, columns) else None
    part = date_part_named(name, columns)
    if part is not None and given is not None and given.type is Measurement.IGNORE:
        return left_out(part)
    return part and _read_like(part, scheme.find(part.source or ""))


def left_out(part: Attribute) -> Attribute:
    return Attribute(part.name, Measurement.IGNORE, source=part.source, part=part.part)


def _read_like(part: Attribute, source: Attribute | None) -> Attribute:
    if source is None or not source.is_date:
        return part
    return replace(part, reading=source.reading, missing=source.missing)


def parts_to_learn_from(
    columns: Mapping[str, Column],
    scheme: Scheme,
    typed: Mapping[str, TypedColumn],
    chosen: ChosenColumns,
) -> Iterator[Attribute]:
    """Those that the scheme or the user names, and those that the `typed` dates offer."""
    listed = (known_part(attribute.name, columns, scheme) for attribute in scheme.attributes)
    parts = {part.name: part for part in listed if part is not None}
    for name, column in typed.items():
        if isinstance(column, Numbers) and column.attribute.is_date:
            for part in (date_part(part, name) for part in parts_on_offer(column.values)):
                if not any(p.source == name and p.part == part.part for p in parts.values()):
                    parts[part.name] = part
    asked = sorted({*chosen.wanted, *chosen.types}.difference(columns))
    parts |= {name: new for name in asked if (new := date_part_named(name, columns))}
    unasked = (date_part_named(name, columns) for name in sorted(chosen.ignored))
    parts |= {part.name: part for part in unasked if part is not None}
    for name, part in parts.items():
        if chosen.types.get(name, Measurement.CYCLICAL) != Measurement.CYCLICAL:
            raise UsageError(f"{quoted(name)} is part of a date, so it is cyclical or ignored.")
        source = typed.get(part.source or "")
        unwanted = name in chosen.ignored or chosen.leaves_out(part.source or "")
        if name in columns:
            continue
        if part.type is Measurement.IGNORE or (unwanted and name not in asked):
            yield left_out(part)
        else:
            yield _read_like(part, None if source is None else source.attribute)


def _source_dates(part: Attribute, columns: Mapping[str, Column]) -> tuple[Column, Attribute]:
    """The column that a part is of, and the way to read it."""
    column = columns[find_name(part.source or "", columns) or ""]
    dates = Attribute(column.name, Measurement.INTERVAL, is_date=True, missing=part.missing)
    return column, replace(dates, reading=part.reading)


def type_part(
    table: Table,
    columns: Mapping[str, Column],
    part: Attribute,
    scheme: Scheme,
    typed: Mapping[str, TypedColumn],
    learn: bool = False,
) -> Numbers:
    column, dates = _source_dates(part, columns)
    source = typed.get(column.name)
    if isinstance(source, Numbers) and source.attribute.is_date:
        return Numbers(part, part_numbers(part.part or "", source.values))
    parsed = parse_cells(table, column, dates, scheme.missing_for(dates))
    days = cell_numbers(table, column, dates, (), parsed)
    if learn:
        part = replace(part, reading=remembered(table, column, dates, parsed).reading)
    return Numbers(part, part_numbers(part.part or "", days).take(column.codes))


def possible(table: Table, columns: Mapping[str, Column]) -> dict[str, Attribute]:
    """Every derivation that might be offered, by the first cells alone, for the user to name."""
    dated = [name for name, column in columns.items() if _has_dates(table, column)]
    offers = [_days(first, last) for first, last in permutations(dated[:_MOST_DATES], 2)]
    for name, column in columns.items():
        offers += _coordinates(name, column)
        if any(map(_CODE.fullmatch, column.cells[:_CELLS_TO_TRY])):
            offers += (_start(name, count) for count in range(1, _LONGEST_START + 1))
    return {offer.name: offer for offer in offers}


def goes_with_sources(attribute: Attribute) -> bool:
    """Whether nobody asked for it, so that `--ignore` and `--only` take it with its columns."""
    return bool(attribute.source or (attribute.derive and _OFFERED.match(attribute.name)))


def offers_of(
    columns: Mapping[str, Column],
    attributes: Mapping[str, Attribute],
    typed: Mapping[str, TypedColumn],
) -> Iterator[Offer]:
    """What to derive from these `attributes`. An ignored one is among them if that was a guess."""
    dates = {
        n: c.values
        for n, c in typed.items()
        if n in attributes and isinstance(c, Numbers) and c.attribute.is_date
    }
    if spans := _spans(dict(islice(dates.items(), _MOST_DATES))):
        yield Offer(spans, "days from *")
    for name, attribute in attributes.items():
        if attribute.type not in WORDED | {Measurement.IGNORE} or attribute.derive:
            continue
        if pair := _coordinates(name, columns[name]):
            yield Offer(pair, f"*itude of {name}", instead_of=name)
        elif starts := _starts(attribute, columns[name]):
            yield Offer(starts, f"first * of {name}")


def _named(name: str) -> str:
    return name if re.fullmatch(r"[^\W\d]\w*", name) else json.dumps(name, ensure_ascii=False)


def _days(first: str, last: str) -> Attribute:
    return derivation(f"days from {first} to {last}", f"{_named(last)} - {_named(first)}")


def _spans(dates: Mapping[str, NDArray[np.float64]]) -> list[Attribute]:
    """In the table's order, unless that is mostly backwards. Of many pairs, the closest."""
    spans = []
    for first, last in combinations(dates, 2):
        days = dates[last] - dates[first]
        days = days[~np.isnan(days)].round(DECIMALS)
        if len(days) >= FEW_ROWS and np.ptp(days) > 0:
            ends = (last, first) if (days < 0).sum() > 3 * (days > 0).sum() else (first, last)
            spans.append((float(np.abs(days).mean()), _days(*ends)))
    return [span for _, span in sorted(spans, key=lambda pair: pair[0])[:_MOST_SPANS]]


def _start(name: str, count: int) -> Attribute:
    return derivation(f"first {count} of {name}", f"left({_named(name)}, {count})")


def _starts(attribute: Attribute, column: Column) -> list[Attribute]:
    """The lengths at which a code's many values fall into groups with rows enough to learn from."""
    name, words = attribute.name, name_words(attribute.name)
    is_nested = not _NESTED_CODES.isdisjoint(words) or any(word in name for word in _SPACELESS)
    # The start of a record's number says only when it was given out.
    is_record = attribute.type is not Measurement.NOMINAL or name.lower().endswith("id")
    if len(column.cells) < _MANY_CODES or column.declared or (is_record and not is_nested):
        return []
    counts, cells = cell_counts(column), arrow.text_array(column.cells)
    codes = arrow.matches(cells, f"^(?:{_CODE.pattern})$") & (counts > 0)
    if not is_nested and _CODE_WORDS.isdisjoint(words):
        codes &= arrow.matches(cells, "^[A-Z]|^[0-9]{1,3}[A-Z-]")  # not 007, nor 1998 Q2
    rows, filled = counts[codes].sum(), counts[arrow.lengths_of(cells) > 1].sum()
    is_learnt_singly = codes.sum() <= 2 * _MANY_CODES and rows >= FEW_ROWS * codes.sum()
    if codes.sum() < _MANY_CODES or is_learnt_singly or rows < 0.9 * filled:
        return []
    texts = arrow.take(cells, codes).to_pylist()
    most = min(_MOST_STARTS, len(texts) / 3, rows / FEW_ROWS)
    lengths: dict[int, int] = {}  # by the number of groups
    for count in range(1, _LONGEST_START + 1):
        if 2 < (groups := len({text[:count] for text in texts})) <= most:
            lengths.setdefault(groups, count)
    return [_start(name, count) for count in islice(lengths.values(), _STARTS)]


def _coordinates(name: str, column: Column) -> list[Attribute]:
    """`48.55, 5.75`, perhaps in brackets, or `POINT (5.75 48.55)` with the longitude first."""
    cells = [cell for cell in column.cells[:_CELLS_TO_TRY] if len(cell) > 3]
    if len(cells) < FEW_ROWS or not any(map(_POINT.fullmatch, cells[:3])):
        return []
    found = [pair for pair in map(_POINT.fullmatch, cells) if pair]
    forms = {(pair["open"], pair["between"].strip()) for pair in found}
    sizes = np.abs([(float(pair["a"]), float(pair["b"])) for pair in found]).max(axis=0)
    if len(found) < 0.9 * len(cells) or len(forms) > 1 or sizes.min() > 90 or sizes.max() > 180:
        return []
    [(opener, between)], text = forms, _named(name)
    if opener:
        text = f'part(part({text}, "{opener[-1]}", 2), "{")" if opener[-1] == "(" else "]"}", 1)'
    order = (
        ("longitude", "latitude") if len(opener) > 1 or sizes[0] > 90 else ("latitude", "longitude")
    )
    return [
        Attribute(
            f"{axis} of {name}",
            Measurement.INTERVAL,
            derive=f'part({text}, "{between or " "}", {n})',
        )
        for n, axis in enumerate(order, 1)
    ]
