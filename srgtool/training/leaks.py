"""Target leakage: attributes that all but give the answer, alone or as a pair."""

import shlex
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import quoted
from srgtool.notes import warn
from srgtool.scheme.cases import Cases, Categories, Mask, Numbers, TypedColumn
from srgtool.scheme.derived.expressions import lineage
from srgtool.scheme.measurement import LINEAR, Measurement
from srgtool.training.cuts import Floats, Positions, ranks_of
from srgtool.training.evidence import crossed, group_worth
from srgtool.training.rows.samples import lots

ERRORS_REMOVED = 0.85
VARIANCE_EXPLAINED = 1 - (1 - ERRORS_REMOVED) ** 2  # that share of the root mean square error
# Honest columns often do well on a part of the rows, or two at a time, but not as well as this.
_SETTLED, _SETTLED_VARIANCE = 0.98, 0.998
_LEAST_FILLED = 0.1  # of the baseline's errors, that lie where a column with gaps is filled
# Values with fewer rows are judged as one, so that memorising them does not count.
_LEAST_ROWS = 5
# With fewer errors to remove, or rows of a quantity, some attribute often removes them by chance.
_LEAST_ERRORS, _LEAST_AMOUNTS = 10, 20
_MOST_CASES, _MOST_CLASSES, _MOST_CUT_CLASSES = 50_000, 500, 8
_SCREENED_CASES, _PAIR_CASES, _PAIRED_COLUMNS, _PAIRS_JUDGED = 4_000, 128, 24, 4
_BINS = (16, 128, 1024)
_SUMS: tuple[Callable[[Floats, Floats], Floats], ...] = (
    np.add,
    np.subtract,
    np.multiply,
    np.divide,
    lambda a, b: b / a,
)


@dataclass(frozen=True)
class Leak:
    attribute: str
    share: float  # of the baseline's errors that it removes, or of the variance that it explains

    @property
    def attributes(self) -> tuple[str, ...]:
        return (self.attribute,)


@dataclass(frozen=True)
class PartLeak(Leak):
    where_filled: bool = True  # its share is of the rows where it has no gap


@dataclass(frozen=True)
class PairLeak(Leak):
    partner: str  # its share is that of a sum, difference, product or ratio with this one

    @property
    def attributes(self) -> tuple[str, ...]:
        return self.attribute, self.partner


@dataclass(frozen=True, eq=False)
class _Answers:
    """The target on some of the cases."""

    kept: Positions  # among all the cases
    values: NDArray[Any]  # classes numbered from 0, or amounts
    rows: Floats
    units: Positions | None

    @property
    def is_quantity(self) -> bool:
        return self.values.dtype.kind == "f"

    @property
    def commonest(self) -> int:
        return int(np.bincount(self.values, self.rows).argmax())

    def take(self, chosen: Mask | Positions) -> "_Answers":
        units = None if self.units is None else self.units[chosen]
        return _Answers(self.kept[chosen], self.values[chosen], self.rows[chosen], units)

    def share(self, column: TypedColumn, guess: int | None = None) -> float:
        """NaN where the cases are too few to tell. The baseline guesses the commonest class."""
        column, rows = column.take(self.kept), self.rows
        if self.units is not None:
            # A person's weight gives away nothing by being the same on their other visits.
            outcome = self.values if self.is_quantity else self.values == self.commonest
            rows = rows * group_worth(_ranks(column)[0], outcome, self.units, rows)
        if self.is_quantity:
            return _explained(column, self.values, rows)
        return _removed(column, self.values, rows, guess)


def find_leaks(
    cases: Cases, target_class: str | None = None, counts: NDArray[np.int64] | None = None
) -> list[Leak]:
    """The worst first, without those that are trusted or that `--only` names.

    `counts` says how many rows each case stands for. Weights play no part.
    """
    suspects = {
        name: column
        for name, column in cases.attributes.items()
        if not (name in cases.vouched or column.attribute.trusted or column.attribute.is_free_text)
    }
    if not suspects or not (used := cases.usable).any():
        return []
    draws = lots(cases.rows, 0, 0) * used.sum()
    answers = _answers(cases, np.flatnonzero(used & (draws < _MOST_CASES)), target_class, counts)
    likely = suspects
    if used.sum() > 2 * _SCREENED_CASES:
        # A small sample clears most columns. It cannot judge values that are rare in it.
        rough = answers.take(draws[answers.kept] < _SCREENED_CASES)
        likely = {n: c for n, c in suspects.items() if not rough.share(c) < 0.5 or _many_values(c)}
    least = VARIANCE_EXPLAINED if answers.is_quantity else ERRORS_REMOVED
    shares = {name: answers.share(column) for name, column in likely.items()}
    leaks = [Leak(name, share) for name, share in shares.items() if share >= least]
    for leak in leaks:
        del suspects[leak.attribute]
    leaks += _where_filled(suspects.values(), answers)
    if not leaks:
        leaks += _pair(suspects.values(), answers, draws)
    return sorted((replace(k, share=round(k.share, 3)) for k in leaks), key=lambda k: -k.share)


def warn_of_leaks(
    cases: Cases, target_class: str | None = None, counts: NDArray[np.int64] | None = None
) -> list[Leak]:
    leaks = find_leaks(cases, target_class, counts)
    names = {leak.attribute for leak in leaks}
    # A date's weekday leaks if the date does, and goes with it.
    told = [k for k in leaks if names.isdisjoint([*lineage(k.attribute, cases.scheme)][1:])]
    for kind in dict.fromkeys(map(type, told)):
        warn(_warning([leak for leak in told if type(leak) is kind], cases.quantity is not None))
    return leaks


def ignore_flags(names: Iterable[str]) -> str:
    """`--ignore` with these columns, to paste into a shell."""
    names = list(names)
    if not any(mark in name for name in names for mark in ',"*'):
        names = [",".join(names)]
    return " ".join(f"--ignore {shlex.quote(name)}" for name in names)


def _warning(leaks: Sequence[Leak], quantity: bool) -> str:
    low, high = (f"{leak.share:.0%}" for leak in (leaks[-1], leaks[0]))
    share = low if low == high else f"{low} to {high}"
    feat = f"{share} of the errors of always guessing the commonest class"
    verb, feat = ("explain", f"{share} of the target's variance") if quantity else ("remove", feat)
    if isinstance(leaks[0], PairLeak):
        flags = " or ".join(ignore_flags([name]) for name in leaks[0].attributes)
        return (
            f"{' and '.join(map(quoted, leaks[0].attributes))} may give the answer away "
            f"(target leakage): together they {verb} {feat}.\n"
            f"If one is known only after the outcome, leave it out: {flags}"
        )
    names = ", ".join(quoted(leak.attribute) for leak in leaks)
    each, it = ("each", "one") if len(leaks) > 1 else ("it", "it")
    where = "where filled" if isinstance(leaks[0], PartLeak) else "alone"
    return (
        f"{names} may give the answer away (target leakage): {where}, {each} {verb}s {feat}.\n"
        f"If {it} is known only after the outcome, leave it out: "
        f"{ignore_flags(leak.attribute for leak in leaks)}"
    )


def _many_values(column: TypedColumn) -> bool:
    return isinstance(column, Categories) and len(column.levels) > _SCREENED_CASES / 50


def _answers(
    cases: Cases, kept: Positions, wanted: str | None, counts: NDArray[np.int64] | None
) -> _Answers:
    rows = np.ones(len(kept)) if counts is None else counts[kept].astype(np.float64)
    units = None if cases.units is None else ranks_of(cases.units.keys[kept])[1]
    if (target := cases.target) is None:
        assert cases.quantity is not None
        return _Answers(kept, cases.quantity.values[kept], rows, units)
    name = wanted if wanted in (None, *target.levels) else target.attribute.resolve(wanted or "")
    codes = target.codes if name is None else target.codes == target.levels.index(name)
    return _Answers(kept, ranks_of(codes[kept].astype(np.intp))[1], rows, units)


def _where_filled(columns: Iterable[TypedColumn], answers: _Answers) -> Iterator[Leak]:
    """Such as the reason for leaving, which only some of those who left have."""
    if answers.is_quantity:
        return
    guess = answers.commonest
    errors = answers.rows * (answers.values != guess)
    least = max(2 * _LEAST_ERRORS, _LEAST_FILLED * errors.sum())
    for column in columns:
        filled = ~column.missing[answers.kept]
        if not filled.all() and errors @ filled >= least:
            share = answers.take(filled).share(column, guess)
            if share >= _SETTLED:
                yield PartLeak(column.attribute.name, share)


def _pair(columns: Iterable[TypedColumn], answers: _Answers, draws: Floats) -> Iterator[Leak]:
    """The first pair found, such as an area and a price per square metre beside a price.

    A few cases screen them all: in the order of such a sum, neighbours have the same answer.
    """
    numbers = [c for c in columns if isinstance(c, Numbers) and c.attribute.measured in LINEAR]
    if len(numbers) < 2 or len(answers.kept) < 2 * _LEAST_AMOUNTS:
        return
    sizes = 1 if answers.is_quantity else np.bincount(answers.values)[answers.values]
    few = answers.take(np.argsort(draws[answers.kept] * sizes)[:_PAIR_CASES])
    few = few.take(np.argsort(lots(len(few.kept), 0, 1)))  # so that ties come in no order
    marks = ranks_of(few.values)[1].astype(np.int16)

    def roughness(table: Floats) -> Floats:
        steps = np.abs(np.diff(marks[np.argsort(table, kind="stable")]))
        return np.mean(steps if answers.is_quantity else steps > 0, axis=-1)

    table = np.array([column.values[few.kept] for column in numbers])
    telling = np.sort(np.argsort(roughness(table), kind="stable")[:_PAIRED_COLUMNS])
    one, other = np.array(list(combinations(telling, 2))).T
    with np.errstate(all="ignore"):
        scores = np.array([roughness(combine(table[one], table[other])) for combine in _SUMS[:4]])
        best = scores.min(axis=0) / (roughness(np.zeros(len(marks))) + 1e-9)
        for pair in np.argsort(best, kind="stable")[: min(_PAIRS_JUDGED, (best < 0.3).sum())]:
            a, b = numbers[one[pair]], numbers[other[pair]]
            sums = (Numbers(a.attribute, combine(a.values, b.values).round(9)) for combine in _SUMS)
            share = np.fmax.reduce([answers.share(column) for column in sums])
            if share >= (_SETTLED_VARIANCE if answers.is_quantity else _SETTLED):
                yield PairLeak(a.attribute.name, float(share), b.attribute.name)
                return


def _ranks(column: TypedColumn) -> tuple[Positions, bool]:
    """A number for each value, with 0 for a gap, and whether the others are in order."""
    ordered = isinstance(column, Numbers) or column.attribute.measured is Measurement.ORDINAL
    return column.ranks(), ordered


def _groupings(ranks: Positions, ordered: bool, rows: Floats) -> Iterator[Positions]:
    """The cases by value, and if the values have an order, by ranges of several widths."""
    sizes = np.bincount(ranks, rows)
    common = sizes >= _LEAST_ROWS
    yield np.where(common, np.cumsum(common), 0)[ranks]
    if not ordered or common[1:].all():
        return
    middles = np.cumsum(sizes[1:]) - sizes[1:] / 2
    for width in {max(2 * _LEAST_ROWS, sizes[1:].sum() / bins) for bins in _BINS}:
        yield np.append(0, 1 + middles // width).astype(np.intp)[ranks]


def _removed(column: TypedColumn, labels: Positions, rows: Floats, guess: int | None) -> float:
    """Each row is guessed from the other rows of its group."""
    sizes = np.bincount(labels, rows, 1 + (guess or 0))
    guessed = sizes.max() if guess is None else sizes[guess]
    errors = sizes.sum() - guessed
    if errors < _LEAST_ERRORS or len(sizes) > _MOST_CLASSES:
        return np.nan

    (ranks, ordered), right = _ranks(column), 0.0
    for groups in _groupings(ranks, ordered, rows):
        table = np.sort(crossed(groups, labels, rows))
        second, first = table[:, -2:-1].sum(axis=1), table[:, -1]
        right = max(right, first[first - 1 > second].sum())
    if ordered and len(sizes) <= _MOST_CUT_CLASSES and ranks.any():
        # Ranges blur a sharp threshold. One error is the charge for choosing it on these rows.
        by_value = crossed(ranks, labels, rows)
        below = np.cumsum(by_value[1:], axis=0)
        sides = below.max(axis=1) + (below[-1] - below).max(axis=1)
        right = max(right, sides.max() + by_value[0].max() - 1)
    return float((right - guessed) / errors)


def _explained(column: TypedColumn, amounts: Floats, rows: Floats) -> float:
    """Each case is guessed from the other cases: by its group's mean, or by a straight line."""
    if rows.sum() < _LEAST_AMOUNTS or not np.abs(amounts).max() < 1e100 or not np.ptp(amounts):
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
