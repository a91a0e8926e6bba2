"""Arrow arrays of text, handled without importing pandas.

`pyarrow.array`, `pyarrow.scalar` and `Array.to_numpy` import pandas, which takes longer than a
whole `fit`. So arrays are made from buffers and read through them.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

try:
    # The public module makes and documents 300 wrappers as it loads, which is a tenth of a small
    # run's time. The few names that are used here are the same objects in both.
    import pyarrow._compute as kernels
except ImportError:
    import pyarrow.compute as kernels

Array = Any  # pyarrow has no type annotations
# 64-bit offsets, so that a column's cells may pass 2 GiB.
TEXT = pa.large_string()
# Below this a list costs nothing to make, and is quicker to use.
_FEW_CELLS = 1024
_LOOKUPS_BEFORE_LISTING = 256
_EARLY_ROWS = 2048
# Not Unicode's compatibility forms, which would turn 10² into 102.
_ASCII_FORMS = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},
    **{zero + digit: 48 + digit for zero in (0x660, 0x6F0, 0x966) for digit in range(10)},
    **str.maketrans("\xa0\u2009\u202f\u3000−–’٫٬٪￥", "    --'.,%¥"),
}


class ArrowCells(Sequence[str]):
    """Many cells, which become Python strings only if someone goes through them."""

    def __init__(self, array: Array) -> None:
        self._array = array
        self._lookups = 0

    @property
    def array(self) -> Array:
        self._array = cast(self._array, TEXT)
        return self._array

    @cached_property
    def _listed(self) -> list[str]:
        return list(self.array.to_pylist())

    def __len__(self) -> int:
        return len(self._array)

    def __iter__(self) -> Iterator[str]:
        return iter(self._listed)

    def __contains__(self, text: object) -> bool:
        return isinstance(text, str) and bool(among(self.array, [text]).any())

    @overload
    def __getitem__(self, position: int) -> str: ...
    @overload
    def __getitem__(self, position: slice) -> list[str]: ...
    def __getitem__(self, position: int | slice) -> str | list[str]:
        self._lookups += 1
        if self._lookups > _LOOKUPS_BEFORE_LISTING:
            return self._listed[position]
        found = self.array[position]
        return list(found.to_pylist()) if isinstance(position, slice) else str(found.as_py())


class WholeCells(ArrowCells):
    """Whole numbers without a null, which are spelt only if someone needs their text."""

    def __init__(self, numbers: Array) -> None:
        super().__init__(numbers)
        self.numbers = numbers


def whole_cells(numbers: Array) -> Sequence[str]:
    return WholeCells(numbers) if len(numbers) > _FEW_CELLS else cells_of(cast(numbers, TEXT))


def cells_of(array: Array) -> Sequence[str]:
    """An array of text without nulls, as a column's `cells`."""
    return array.to_pylist() if len(array) <= _FEW_CELLS else ArrowCells(cast(array, TEXT))


def text_array(texts: Iterable[str]) -> Array:
    """The inverse of `cells_of`, for any strings."""
    if isinstance(texts, ArrowCells):
        return texts.array
    pieces: list[Any] = list(texts)
    if (whole := "".join(pieces)).isascii():
        data = whole.encode()
    else:
        pieces = [text.encode("utf-8", "backslashreplace") for text in pieces]
        data = b"".join(pieces)
    offsets = np.zeros(len(pieces) + 1, dtype=np.int64)
    np.cumsum(np.fromiter(map(len, pieces), np.int64, len(pieces)), out=offsets[1:])
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(data)]
    return pa.Array.from_buffers(TEXT, len(pieces), buffers)


def number_array(values: NDArray[Any]) -> Array:
    values = np.ascontiguousarray(values)
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(values)])


def with_nulls(positions: NDArray[np.int32]) -> Array:
    """Positions for Arrow's `take`, of which the negative ones give nulls."""
    valid = np.packbits(positions >= 0, bitorder="little")
    buffers = [pa.py_buffer(valid), pa.py_buffer(np.maximum(positions, 0))]
    return pa.Array.from_buffers(pa.int32(), len(positions), buffers)


def to_numpy(array: Array, dtype: type[np.generic]) -> NDArray[Any]:
    """A view of an array of `dtype` that has no nulls. It must not be written to."""
    if not len(array):
        return np.empty(0, dtype)
    return np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))[array.offset :]


def to_mask(array: Array) -> NDArray[np.bool_]:
    if not len(array):
        return np.empty(0, np.bool_)
    bits = np.unpackbits(np.frombuffer(array.buffers()[1], np.uint8), bitorder="little")
    return bits[array.offset : array.offset + len(array)].view(np.bool_)


def offsets_of(texts: Array) -> NDArray[np.int64]:
    """Where each text starts among the array's bytes, and where the last one ends."""
    if not len(texts):
        return np.zeros(1, np.int64)
    return np.frombuffer(texts.buffers()[1], np.int64, len(texts) + 1, 8 * texts.offset)


def lengths_of(texts: Array) -> NDArray[np.int64]:
    return np.diff(offsets_of(texts))


def bytes_of(texts: Array) -> memoryview:
    """All the texts, one after another."""
    offsets = offsets_of(texts)
    return memoryview(texts.buffers()[2] or b"").cast("B")[offsets[0] : offsets[-1]]


def call(kernel: str, *arguments: Array, options: Any = None) -> Array:
    return kernels.call_function(kernel, list(arguments), options)


def cast(array: Array, kind: Any) -> Array:
    return array if array.type == kind else call("cast", array, options=kernels.CastOptions(kind))


def take(array: Array, rows: NDArray[Any]) -> Array:
    """The items at some positions, or where a mask is true."""
    positions = np.flatnonzero(rows) if rows.dtype == np.bool_ else rows
    return call("take", array, number_array(positions))


def distinct(array: Array) -> tuple[Array, NDArray[np.int32]]:
    """The distinct items in order of appearance, and each item's position among them."""
    if pa.types.is_signed_integer(array.type) and len(array) > _FEW_CELLS:
        found = _distinct_whole(array)
        if found is not None:
            return found
    encoded = call("dictionary_encode", array, options=kernels.DictionaryEncodeOptions("encode"))
    return encoded.dictionary, to_numpy(encoded.indices, np.int32)


def _distinct_whole(array: Array) -> tuple[Array, NDArray[np.int32]] | None:
    """Looking numbers up in a list, or sorting them, is several times as quick as hashing them."""
    numbers = to_numpy(array, np.dtype(f"i{array.type.byte_width}").type)
    gaps = to_mask(call("is_null", array)) if array.null_count else None
    if gaps is not None:
        # A null's slot may hold anything.
        numbers = np.where(gaps, numbers[gaps.argmin()], numbers)
    low, high, count = int(numbers.min()), int(numbers.max()), len(numbers)
    low = 0 if 0 < low <= _FEW_CELLS else low
    span = high - low + 2
    if span * count >= 1 << 62:
        return None
    slots = np.subtract(numbers, low, dtype=np.intp) if low or gaps is not None else numbers
    if gaps is not None:
        slots[gaps] = span - 1
    rows, positions = _by_lookup(slots, span) if span <= 4 * count else _by_sorting(slots)
    return take(array, rows), positions


def _by_lookup(slots: NDArray[Any], span: int) -> tuple[NDArray[np.intp], NDArray[np.int32]]:
    """The row where each number first stands, in order, and each row's position among those."""
    known, count = np.full(span, -1, np.int32), len(slots)

    def admit(rows: NDArray[np.intp], before: int) -> NDArray[np.intp]:
        own, firsts = slots[rows], np.full(span, count, np.intp)
        np.minimum.at(firsts, own, rows)
        new = rows[firsts[own] == rows]
        known[slots[new]] = np.arange(before, before + len(new))
        return new

    # The first rows show nearly all the numbers of most columns.
    early = admit(np.arange(min(count, _EARLY_ROWS)), 0)
    positions = known.take(slots, mode="wrap")
    if positions.min() >= 0:
        return early, positions
    rest = np.flatnonzero(positions < 0)
    late = admit(rest, len(early))
    positions[rest] = known[slots[rest]]
    return np.concatenate([early, late]), positions


def _by_sorting(slots: NDArray[Any]) -> tuple[NDArray[np.intp], NDArray[np.int32]]:
    """The same. With its row in the low bits of each number, a plain sort does for an argsort."""
    count, bits = len(slots), len(slots).bit_length()
    keys = np.left_shift(slots, bits, dtype=np.int64) | np.arange(count)
    keys.sort()
    rows, starts = keys & (1 << bits) - 1, np.ones(count, dtype=np.bool_)
    keys >>= bits
    np.not_equal(keys[1:], keys[:-1], out=starts[1:])
    firsts = rows[np.flatnonzero(starts)]
    in_order, positions = np.sort(firsts), np.empty(count, np.int32)
    positions[in_order] = np.arange(len(in_order))
    positions[rows] = positions[firsts].take(np.cumsum(starts) - 1)
    return in_order, positions


def among(texts: Array, choices: Iterable[str]) -> NDArray[np.bool_]:
    return to_mask(call("is_in", texts, options=kernels.SetLookupOptions(text_array(choices))))


def matches(texts: Array, pattern: str) -> NDArray[np.bool_]:
    """Which texts hold a match of an RE2 pattern."""
    options = kernels.MatchSubstringOptions(pattern)
    return to_mask(call("match_substring_regex", texts, options=options))


def substitute(texts: Array, pattern: str, replacement: str) -> Array:
    options = kernels.ReplaceSubstringOptions(pattern, replacement)
    return call("replace_substring_regex", texts, options=options)


def swap(texts: Array, old: str, new: str) -> Array:
    return call("replace_substring", texts, options=kernels.ReplaceSubstringOptions(old, new))


def strip(texts: Array, characters: str) -> Array:
    return call("utf8_trim", texts, options=kernels.TrimOptions(characters))


def extract(texts: Array, pattern: str) -> tuple[NDArray[np.bool_], dict[str, Array]]:
    """Which texts match, and for those the named groups. A group that took no part is empty."""
    found = call("extract_regex", texts, options=kernels.ExtractRegexOptions(pattern))
    matched = to_mask(call("is_valid", found))
    kept = found if matched.all() else take(found, matched)
    return matched, {field.name: kept.field(field.name) for field in kept.type}


def concatenated(*parts: Array | str) -> Array:
    """Arrays of text and single strings, joined item by item."""
    items = [text_array([part])[0] if isinstance(part, str) else part for part in (*parts, "")]
    return call("binary_join_element_wise", *items)


def patched(texts: Array, mask: NDArray[np.bool_], replacements: Array) -> Array:
    """`texts` with one of `replacements` wherever `mask` is true."""
    positions = np.arange(len(texts))
    positions[mask] = np.arange(len(replacements)) + len(texts)
    return take(pa.concat_arrays([texts, replacements]), positions)


def in_ascii(texts: Array) -> Array:
    """Full-width and Arabic digits, true minus signs and special spaces, as ASCII has them."""
    foreign = ~to_mask(call("string_is_ascii", texts))
    foreign[foreign] = matches(take(texts, foreign), f"[{''.join(map(chr, _ASCII_FORMS))}]")
    if not foreign.any():
        return texts
    plain = (text.translate(_ASCII_FORMS) for text in take(texts, foreign).to_pylist())
    return patched(texts, foreign, text_array(plain))
