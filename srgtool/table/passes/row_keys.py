"""A seeded hash of each row's cells, which is the same in any part, format and process."""

import os
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

from srgtool.table import arrow
from srgtool.table.tables import Table

Keys = NDArray[np.uint64]

_WORD = 8
_LONGEST_BY_WORDS = 256
_FIRST_BYTES = np.array([(1 << 8 * count) - 1 for count in range(_WORD + 1)], dtype=np.uint64)


def row_keys(table: Table, seed: int, apart: bool = False) -> Keys:
    """With `apart`, identical rows differ by where they stand."""
    keys = np.zeros(table.rows, dtype=np.uint64)
    for column in table.columns:
        salt = _hash_of(f"{seed} {column.name}".encode("utf-8", "backslashreplace"))
        keys += _cell_keys(arrow.text_array(column.cells), salt).take(column.codes, mode="wrap")
    if apart:
        places = table.row_lines().astype(np.uint64)
        if table.origins is not None:
            names = arrow.text_array(map(os.path.basename, table.origins.cells))
            places += _cell_keys(names, np.uint64(0)).take(table.origins.codes)
        keys += mixed(places)
    return mixed(keys)


def mixed(values: Keys) -> Keys:
    """SplitMix64's scrambling of each number."""
    values = values ^ values >> np.uint64(30)
    for factor, shift in ((0xBF58476D1CE4E5B9, 27), (0x94D049BB133111EB, 31)):
        values *= np.uint64(factor)
        values ^= values >> np.uint64(shift)
    return values


def _cell_keys(texts: arrow.Array, salt: np.uint64) -> Keys:
    """Eight bytes of every cell at a time. Arrow has no hash to offer, and Python's is too slow."""
    offsets, data = arrow.offsets_of(texts), bytes(arrow.bytes_of(texts))
    starts, lengths = offsets[:-1] - offsets[0], np.diff(offsets)
    words = np.ndarray(len(data) + 1, "<u8", data + bytes(_WORD), strides=(1,))
    keys = lengths.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) + salt
    keys = mixed(keys ^ words[starts] & _FIRST_BYTES.take(lengths, mode="clip"))
    longer = np.flatnonzero(lengths > _WORD)
    for cell in longer[lengths[longer] > _LONGEST_BY_WORDS].tolist():
        keys[cell] ^= _hash_of(data[starts[cell] : starts[cell] + lengths[cell]])
    longer, done = longer[lengths[longer] <= _LONGEST_BY_WORDS], _WORD
    while len(longer):
        left = lengths[longer] - done
        word = words[starts[longer] + done] & _FIRST_BYTES.take(left, mode="clip")
        keys[longer] = mixed(keys[longer] ^ word)
        longer, done = longer[left > _WORD], done + _WORD
    return keys


def _hash_of(data: bytes) -> np.uint64:
    return np.uint64(int.from_bytes(blake2b(data, digest_size=_WORD).digest(), "little"))
