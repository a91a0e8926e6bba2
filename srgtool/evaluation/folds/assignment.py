"""Which fold holds each row out."""

import re

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, UsageError, counted, quoted
from srgtool.files import FilePath, read_text, source_name
from srgtool.scheme.cases import Cases

DEFAULT_FOLDS = 5
_FOLD_FILE_LIMIT = 256 << 20


def stratified_folds(cases: Cases, count: int, seed: int) -> NDArray[np.intp]:
    """A fold from 1 to `count` for each row, and 0 for a row with no class.

    Folds differ by at most one row, in all and in each class.
    """
    assert cases.target is not None
    if count < 2:
        raise UsageError("Cross-validation needs at least 2 folds.")
    rows = np.flatnonzero(~cases.target.missing)
    if count > len(rows):
        raise InputError(
            f"{cases.source} has {counted(len(rows), 'row')} with a class, "
            f"too few for {count:,} folds.",
            "Give more rows, or a smaller --folds.",
        )
    rows = np.random.default_rng(seed).permutation(rows)
    # Classes go by where they first appear, so a raw table and its coded twin split alike.
    _, first, classes = np.unique(cases.target.codes[rows], return_index=True, return_inverse=True)
    folds = np.zeros(cases.rows, dtype=np.intp)
    folds[rows[np.argsort(first[classes], kind="stable")]] = np.arange(len(rows)) % count + 1
    return folds


def read_folds(path: FilePath, cases: Cases) -> NDArray[np.intp]:
    """One digit a row. Spaces, commas and line ends between the digits mean nothing."""
    name, text = source_name(path), read_text(path, "a fold file", _FOLD_FILE_LIMIT)
    if stray := re.search(r"[^0-9\s,]", text):
        line = text.count("\n", 0, stray.start()) + 1
        raise InputError(
            f"{name}, line {line}: {quoted(stray[0])} is not a digit.",
            "A fold file has one digit for each row of the table, and no header.",
        )
    digits = re.sub(r"[\s,]+", "", text)
    if len(digits) != cases.rows:
        raise InputError(
            f"{name} has {counted(len(digits), 'digit')}, "
            f"but {cases.source} has {counted(cases.rows, 'row')}.",
            "Give one digit, 0 to 9, for each row.",
        )
    return np.frombuffer(digits.encode(), np.uint8).astype(np.intp) - ord("0")
