"""The columns that each method makes of an attribute."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from srgtool.encode.statistics import Floats
from srgtool.scheme.codes import unseen_code
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.methods import BY_STATISTIC, Method
from srgtool.scheme.model import Attribute
from srgtool.scheme.numerals import number_text
from srgtool.table import arrow
from srgtool.table.column_edits import rewritten
from srgtool.table.tables import Column, column_of

_FLAGS = ("0", "1", "")
_PLAIN = r"^-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?$"


@dataclass(frozen=True, eq=False)
class Output:
    """A column of a coded table, as a cell for each slot: the levels, unseen values, then gaps."""

    name: str
    declared: str
    cells: Sequence[str]
    by_slot: NDArray[np.integer]

    def column(self, slots: NDArray[np.integer]) -> Column:
        codes = self.by_slot.take(slots).astype(np.int32, copy=False)
        return Column(self.name, self.cells, codes, self.declared)


def _output(name: str, declared: str, texts: Iterable[str]) -> Output:
    column = column_of(name, texts)
    return Output(name, declared, column.cells, column.codes)


def _flags(name: str, flags: NDArray[np.bool_] | NDArray[np.integer]) -> Output:
    return Output(name, Measurement.NOMINAL, _FLAGS, np.append(flags, 2).astype(np.int8))


def number_texts(numbers: NDArray[np.floating]) -> list[str]:
    return ["" if number != number else number_text(number) for number in numbers.tolist()]


def bucket_of(level: str, buckets: int) -> int:
    """The same on every machine, unlike Python's own hash."""
    digest = hashlib.md5(level.encode(errors="replace"), usedforsecurity=False).digest()
    return int.from_bytes(digest) % buckets


def by_answer(attribute: Attribute) -> bool:
    """Whether each of several answers in a cell sets a flag of its own."""
    return attribute.separator is not None and attribute.method is Method.ONE_HOT


def column_names(attribute: Attribute, method: Method | None) -> list[str]:
    name, fitted = attribute.name, attribute.fitted
    if method is Method.ONE_HOT:
        every = attribute.answers if attribute.separator else attribute.levels
        return [f"{name}={level}" for level in (fitted.columns if fitted else every)]
    if method is Method.BINARY:
        return [f"{name}_bit{n + 1}" for n in range(max(1, len(attribute.levels).bit_length()))]
    if method is Method.HASHING:
        return [f"{name}_hash{n + 1}" for n in range((fitted and fitted.buckets) or 1)]
    if method is Method.SINE_COSINE:
        return [f"{name}_sin", f"{name}_cos"]
    if method in BY_STATISTIC and fitted and len(fitted.columns) > 1:
        return [f"{name}_{label}" for label in fitted.columns]
    return [name]


def category_outputs(attribute: Attribute, unseen: Sequence[str] = ("",)) -> list[Output]:
    """Hashing and flags by answer tell unseen values apart, with a slot for each in `unseen`."""
    method, fitted, levels = attribute.method, attribute.fitted, attribute.levels
    names = column_names(attribute, method)
    if method is Method.ONE_HOT:
        assert fitted is not None
        if attribute.separator:
            given = [set(attribute.answers_in(level)) for level in (*levels, *unseen)]
            flags = (np.array([answer in each for each in given]) for answer in fitted.columns)
            return list(map(_flags, names, flags))
        slots = np.arange(len(levels) + 1)
        wanted = (attribute.level_positions[level] for level in fitted.columns)
        return [_flags(name, slots == slot) for name, slot in zip(names, wanted, strict=True)]
    if method is Method.BINARY:
        numbers = np.append(np.arange(1, len(levels) + 1), 0)
        return [_flags(name, numbers >> (len(names) - n) & 1) for n, name in enumerate(names, 1)]
    if method is Method.HASHING:
        buckets = np.array([bucket_of(level, len(names)) for level in (*levels, *unseen)])
        return [_flags(name, buckets == bucket) for bucket, name in enumerate(names)]
    if method in BY_STATISTIC:
        assert fitted is not None
        rows = [*(fitted.numbers.get(level, fitted.unseen) for level in levels), fitted.unseen]
        return statistic_outputs(attribute, np.array([*rows, [np.nan] * len(names)]))
    codes = attribute.code_positions
    return [_output(attribute.name, attribute.measured, (*codes, unseen_code(codes), ""))]


def statistic_outputs(attribute: Attribute, numbers: Floats) -> list[Output]:
    """`numbers` has a row for each slot and a column for each output."""
    by_place = attribute.method is Method.VISUAL_FREQUENCY
    kind = Measurement.ORDINAL if by_place else Measurement.RATIO
    names = column_names(attribute, attribute.method)
    return [_output(name, kind, number_texts(numbers[:, n])) for n, name in enumerate(names)]


def number_columns(
    column: Column, attribute: Attribute, numbers: Floats, dates_as_days: bool
) -> list[Column]:
    """A numeric column in plain digits or ISO dates. `numbers` has one for each distinct cell."""
    if attribute.method is Method.SINE_COSINE:
        assert attribute.period is not None
        angles = numbers % attribute.period / attribute.period * 2 * np.pi
        # Rounding makes the sine of 180° zero, and adding zero drops its sign.
        waves = (number_texts(np.round(wave(angles), 15) + 0.0) for wave in (np.sin, np.cos))
        names = column_names(attribute, attribute.method)
        outputs = map(_output, names, [Measurement.INTERVAL] * 2, waves)
        return [output.column(column.codes) for output in outputs]
    typed = replace(column, declared=attribute.type)
    if attribute.is_date or attribute.values:
        spell = number_text if dates_as_days else attribute.spell_plainly
        cells = ("" if number != number else spell(number) for number in numbers.tolist())
        return [rewritten(typed, arrow.text_array(cells))]
    # Cells that are plain already stay as they are, with their zeros.
    texts = arrow.text_array(column.cells)
    plain = arrow.to_mask(arrow.call("ascii_is_decimal", texts))
    if not plain.all():
        plain = arrow.matches(texts, _PLAIN)
    literal = arrow.to_numpy(arrow.cast(arrow.take(texts, plain), pa.float64()), np.float64)
    plain[plain] = literal == numbers[plain]
    if plain.all():
        return [typed]
    respelt = arrow.text_array(number_texts(numbers[~plain]))
    return [rewritten(typed, arrow.patched(texts, ~plain, respelt))]


def special_names(attribute: Attribute) -> dict[str, float]:
    return {f"{attribute.name}={number_text(code)}": code for code in attribute.special}


def special_flags(column: Column, attribute: Attribute, numbers: Floats) -> list[Column]:
    """A flag for each special code, for a model that would take the code for an amount."""
    flags = {
        name: np.where(np.isnan(numbers), 2, numbers == code)
        for name, code in special_names(attribute).items()
    }
    return [_flags(name, each).column(column.codes) for name, each in flags.items()]


def merged_levels(attribute: Attribute) -> list[list[str]]:
    """The sets of levels to which the attribute's method gives the same codes."""
    fitted, keys = attribute.fitted, {}
    if fitted is not None and fitted.buckets:
        keys = {level: (float(bucket_of(level, fitted.buckets)),) for level in attribute.levels}
    alike: dict[tuple[float, ...], list[str]] = {}
    for level, key in (keys or (fitted.numbers if fitted else {})).items():
        alike.setdefault(key, []).append(level)
    return [levels for levels in alike.values() if len(levels) > 1]
