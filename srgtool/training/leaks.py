"""Target leakage: attributes that alone all but give the answer."""

import shlex
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import quoted
from srgtool.notes import warn
from srgtool.scheme.cases import Cases, Categories, Mask, Numbers, TypedColumn
from srgtool.scheme.measurement import LINEAR, Measurement
from srgtool.training.cuts import ranks_of
from srgtool.training.rows.samples import lots
from srgtool.training.rows.weights import Floats

Codes = NDArray[np.intp]

ERRORS_REMOVED = 0.85
VARIANCE_EXPLAINED = 1 - (1 - ERRORS_REMOVED) ** 2  # that share of the root mean square error
# Values with fewer rows are judged as one, so that memorising them does not count.
_LEAST_ROWS = 5
# With fewer errors to remove, or rows of a quantity, some attribute often removes them by chance.
_LEAST_ERRORS, _LEAST_AMOUNTS = 10, 20
_MOST_CASES, _MOST_CLASSES, _MOST_CUT_CLASSES = 50_000, 500, 8
_SCREENED_CASES = 4_000
_BINS = (16, 128, 1024)


@dataclass(frozen=True)
class Leak:
    attribute: str
    share: float  # of the baseline's errors that it removes, or of the variance that it explains


def find_leaks(
    cases: Cases, target_class: str | None = None, counts: NDArray[np.int64] | None = None
) -> list[Leak]:
    """The worst first, without those that a scheme or `--only` names. Weights play no part.

    `counts` says how many rows each case stands for.
    """
    suspects = [name for name in cases.attributes if name not in cases.vouched]
    used = ~cases.columns[cases.scheme.target or ""].missing
    if cases.weights is not None:
        used &= cases.weights > 0
    if not suspects or not used.any():
        return []
    draws = lots(cases.rows, 0, 0) * used.sum()
    if used.sum() > 2 * _SCREENED_CASES:
        # A small sample clears most columns. It cannot judge values that are rare in it.
        rough = _shares(cases, used & (draws < _SCREENED_CASES), suspects, target_class, counts)
        suspects = [n for n in suspects if not rough[n] < 0.5 or _many_values(cases.columns[n])]
    shares = _shares(cases, used & (draws < _MOST_CASES), suspects, target_class, counts)
    least = ERRORS_REMOVED if cases.quantity is None else VARIANCE_EXPLAINED
    leaks = [Leak(name, round(share, 3)) for name, share in shares.items() if share >= least]
    return sorted(leaks, key=lambda leak: -leak.share)


def warn_of_leaks(
    cases: Cases, target_class: str | None = None, counts: NDArray[np.int64] | None = None
) -> list[Leak]:
    if leaks := find_leaks(cases, target_class, counts):
        warn(_warning(leaks, cases.quantity is not None))
    return leaks


def ignore_flags(names: Iterable[str]) -> str:
    """`--ignore` with these columns, to paste into a shell."""
    names = list(names)
    if not any(mark in name for name in names for mark in ',"*'):
        names = [",".join(names)]
    return " ".join(f"--ignore {shlex.quote(name)}" for name in names)


def _warning(leaks: Sequence[Leak], quantity: bool) -> str:
    names = ", ".join(quoted(leak.attribute) for leak in leaks)
    low, high = (f"{leak.share:.0%}" for leak in (leaks[-1], leaks[0]))
    share = low if low == high else f"{low} to {high}"
    feat = f"removes {share} of the errors of always guessing the commonest class"
    feat = f"explains {share} of the target's variance" if quantity else feat
    each, it = ("each", "one") if len(leaks) > 1 else ("it", "it")
    return (
        f"{names} may give the answer away (target leakage): alone, {each} {feat}.\n"
        f"If {it} is known only after the outcome, leave it out: "
        f"{ignore_flags(leak.attribute for leak in leaks)}"
    )


def _many_values(column: TypedColumn) -> bool:
    return isinstance(column, Categories) and len(column.levels) > _SCREENED_CASES / 50


def _shares(
    cases: Cases,
    used: Mask,
    names: Sequence[str],
    target_class: str | None,
    counts: NDArray[np.int64] | None,
) -> dict[str, float]:
    """On the cases `used`. NaN where they are too few to tell."""
    kept = np.flatnonzero(used)
    rows = np.ones(len(kept)) if counts is None else counts[kept].astype(np.float64)
    if cases.quantity is not None:
        amounts = cases.quantity.values[kept]
        return {name: _explained(cases.columns[name].take(kept), amounts, rows) for name in names}
    assert cases.target is not None
    labels = _labels(cases.target.take(kept), target_class)
    return {name: _removed(cases.columns[name].take(kept), labels, rows) for name in names}


def _labels(target: Categories, wanted: str | None) -> Codes:
    name = wanted if wanted in (None, *target.levels) else target.attribute.resolve(wanted or "")
    codes = target.codes if name is None else target.codes == target.levels.index(name)
    return ranks_of(codes.astype(np.intp))[1]


def _ranks(column: TypedColumn) -> tuple[Codes, bool]:
    """A number for each value, with 0 for a gap, and whether the others are in order."""
    if isinstance(column, Categories):
        return column.codes.astype(np.intp) + 1, column.attribute.measured is Measurement.ORDINAL
    ranks, known = np.zeros(len(column.values), dtype=np.intp), ~column.missing
    ranks[known] = ranks_of(column.values[known])[1] + 1
    return ranks, True


def _groupings(ranks: Codes, ordered: bool, rows: Floats) -> Iterator[Codes]:
    """The cases by value, and if the values have an order, by ranges of several widths."""
    sizes = np.bincount(ranks, rows)
    common = sizes >= _LEAST_ROWS
    yield np.where(common, np.cumsum(common), 0)[ranks]
    if not ordered or common[1:].all():
        return
    middles = np.cumsum(sizes[1:]) - sizes[1:] / 2
    for width in {max(2 * _LEAST_ROWS, sizes[1:].sum() / bins) for bins in _BINS}:
        yield np.append(0, 1 + middles // width).astype(np.intp)[ranks]


def _removed(column: TypedColumn, labels: Codes, rows: Floats) -> float:
    """Each row is guessed from the other rows of its group."""
    sizes = np.bincount(labels, rows)
    errors = sizes.sum() - sizes.max()
    if errors < _LEAST_ERRORS or len(sizes) > _MOST_CLASSES:
        return np.nan

    def table(groups: Codes) -> Floats:
        cells = np.bincount(groups * len(sizes) + labels, rows, (groups.max() + 1) * len(sizes))
        return cells.reshape(-1, len(sizes)).astype(np.float64)

    (ranks, ordered), right = _ranks(column), 0.0
    for groups in _groupings(ranks, ordered, rows):
        second, first = np.sort(table(groups), axis=1)[:, -2:].T
        right = max(right, first[first - 1 > second].sum())
    if ordered and len(sizes) <= _MOST_CUT_CLASSES and ranks.any():
        # Ranges blur a sharp threshold. One error is the charge for choosing it on these rows.
        by_value = table(ranks)
        below = np.cumsum(by_value[1:], axis=0)
        sides = below.max(axis=1) + (below[-1] - below).max(axis=1)
        right = max(right, sides.max() + by_value[0].max() - 1)
    return float((right - sizes.max()) / errors)


def _explained(column: TypedColumn, amounts: Floats, rows: Floats) -> float:
    """Each case is guessed from the other cases: by its group's mean, or by a straight line."""
    if rows.sum() < _LEAST_AMOUNTS or not np.isfinite(amounts).all() or not np.ptp(amounts):
        return np.nan
    amounts = amounts - np.average(amounts, weights=rows)
    misses = []
    for groups in _groupings(*_ranks(column), rows):
        others = np.bincount(groups, rows)[groups] - 1
        sums = np.bincount(groups, rows * amounts)[groups] - amounts
        misses.append(amounts - sums / np.maximum(1, others))
    if isinstance(column, Numbers) and column.attribute.measured in LINEAR:
        known = np.isfinite(column.values)
        if known.any() and np.ptp(column.values[known]):
            middle = np.average(column.values[known], weights=rows[known])
            steps = np.where(known, column.values - middle, 0)
            spread = rows @ steps**2
            leverage = np.minimum(1 / rows.sum() + steps**2 / spread, 1 - 1e-9)
            misses.append((amounts - steps * (rows @ (steps * amounts)) / spread) / (1 - leverage))
    return float(1 - min(rows @ miss**2 for miss in misses) / (rows @ amounts**2))
