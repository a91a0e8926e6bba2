"""The tests that a rule may put to each attribute, as its measurement type allows."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations, compress, permutations
from typing import assert_never

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import quoted
from srgtool.notes import warn
from srgtool.rules.conditions import All, CaseClause, Condition, In, size
from srgtool.rules.masks import clause_matches
from srgtool.scheme.cases import Categories, Mask, TypedColumn
from srgtool.training.bits.bitsets import Tally
from srgtool.training.column_offers import Circle, Flags, Line, Names, gap_tests, offers_of
from srgtool.training.cuts import Positions, choose_cuts
from srgtool.training.limits import precise
from srgtool.training.rows.training_cases import TrainingCases

MOST_VALUES = 100
BOUND_CUTS = 16
RANGE_CUTS = 7
ARC_CUTS = 8

Test = tuple[CaseClause, ...]  # one clause, or the two bounds of a range
Admits = Callable[[Condition], bool]


@dataclass(frozen=True)
class RuleFloors:
    """What one search looks for: the user's limits, for one class and one precision floor."""

    classes: tuple[int, ...]  # a case of any of these is right, and any other is wrong
    precision: float
    least: int  # the coverage floor, as a weight of cases
    max_clauses: int | None = None
    prune: str | None = None

    def met(self, right: Tally, wrong: Tally) -> NDArray[np.bool_]:
        return precise(right, wrong, self.precision) & (right + wrong >= self.least)

    def most_wrong(self, right: Tally) -> Tally:
        """More wrong cases than this put a rule with these right ones under the precision floor."""
        return (right * (1 / max(self.precision, 1e-6) - 1) * (1 + 1e-6)).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Choices:
    """One attribute's tests. Cases that no test tells apart lie in the same atom."""

    atoms: Positions  # of each case
    tests: tuple[Test, ...]
    table: Mask  # one row a test, one column an atom
    tally: Tally  # the weight of each class in each atom
    values: dict[str, int]  # the atom of each value that may be listed
    every_value: bool  # whether no value is left out of `values`
    admits: Admits
    lists: int = 0  # how many of the last tests are merged lists, which are never extended

    @property
    def sizes(self) -> list[int]:
        return [size(All(test)) for test in self.tests]

    def counts(self, goal: RuleFloors, table: Mask) -> tuple[Tally, Tally]:
        """The right and the wrong weight in each row of a table over the atoms."""
        right = table @ self.tally[:, goal.classes].sum(axis=1)
        return right, table @ self.tally.sum(axis=1) - right

    def with_lists(self, goal: RuleFloors) -> "Choices":
        """Also the values that each meet the precision floor as one test, and the pure ones."""
        if not self.values or not self.tests:
            return self
        name, atoms = self.tests[0][0].attribute, np.array(list(self.values.values()))
        single = atoms[:, None] == np.arange(len(self.tally))
        right, wrong = self.counts(goal, single)
        tests, table = self.tests, self.table
        for floor in (1.0, goal.precision):
            chosen = precise(right, wrong, floor)
            row = single[chosen].any(axis=0)
            if chosen.sum() < 2 or chosen.all():
                continue
            forms = [In(name, tuple(compress(self.values, chosen)))]
            if self.every_value and 2 * int(chosen.sum()) > len(chosen):
                forms.insert(0, In(name, tuple(compress(self.values, ~chosen)), negated=True))
            form = next(filter(self.admits, forms), None)
            if form is not None and (form,) not in tests:
                tests, table = (*tests, (form,)), np.vstack([table, row])
        return replace(self, tests=tests, table=table, lists=len(tests) - len(self.tests))


@dataclass(frozen=True, eq=False)
class AttributeTests:
    """Attributes are known by their position among the training cases' attributes."""

    choices: dict[int, Choices]
    labels: NDArray[np.int32]
    weights: Tally
    counts: Tally  # rows


def build_tests(
    training: TrainingCases, weights: Tally, attributes: Iterable[int], admits: Admits
) -> AttributeTests:
    columns = list(training.cases.attributes.values())
    choices = {a: _choices(columns[a], training, weights, admits) for a in sorted(set(attributes))}
    return AttributeTests(choices, training.labels, weights, training.counts)


def _choices(
    column: TypedColumn, training: TrainingCases, weights: Tally, admits: Admits
) -> Choices:
    known, listed, tests = ~column.missing, list[int](), list[Test]()
    gaps: list[Test] = [(clause,) for clause in gap_tests(column) or ()]
    for offer in offers_of(column):
        sample = training.labels[offer.held], weights[offer.held]
        match offer:
            case Names():
                listed = _commonest(offer, sample[1])
                tests += [*_value_tests(offer, listed), *gaps]
                if steps := offer.steps:
                    tests += _bound_tests(steps, training.labels[steps.held], weights[steps.held])
            case Line():
                tests += [*gaps, *_bound_tests(offer, *sample)]
            case Circle():
                tests += [*gaps, *_arc_tests(offer, *sample)]
            case Flags():
                flags = offer.telling(*sample)[0][:MOST_VALUES]
                tests += [*((clause,) for flag in flags for clause in offer.pair(flag)), *gaps]
            case _:
                assert_never(offer)
    cells = column.codes if isinstance(column, Categories) else column.written
    _, first, atoms = np.unique(cells, return_index=True, return_inverse=True)
    tests, table = _distinct([test for test in tests if admits(All(test))], column.take(first))
    if len(first) > MOST_VALUES:
        # A value that may be listed keeps an atom of its own, even if no test names it.
        own = cells[first] == np.array(listed)[:, None]
        marks = np.vstack([table, known[first], own])
        patterns = np.ascontiguousarray(np.packbits(marks, axis=0).T)
        keys = patterns.view(f"V{patterns.shape[1]}").ravel()
        _, kept, merged = np.unique(keys, return_index=True, return_inverse=True)
        first, atoms, table = first[kept], merged[atoms], table[:, kept]
    classes = len(training.classes)
    tally = np.bincount(atoms * classes + training.labels, weights, len(first) * classes)
    values, every = {}, True
    if isinstance(column, Categories):
        atom_of = {int(code): atom for atom, code in enumerate(cells[first])}
        values = {column.levels[code]: atom_of[code] for code in listed}
        every = len(listed) == np.count_nonzero(known[first])
    tally = tally.reshape(-1, classes).astype(np.int64)
    return Choices(atoms, tuple(tests), table, tally, values, every, admits)


def _distinct(tests: list[Test], column: TypedColumn) -> tuple[list[Test], Mask]:
    """The first of the tests that match the same cases, if these are neither all nor none."""
    rows: dict[bytes, tuple[Test, Mask]] = {}
    masks = {clause: clause_matches(clause, column) for clause in set().union(*tests)}
    for test in sorted(tests, key=lambda test: size(All(test))):
        row = np.logical_and.reduce([masks[clause] for clause in test])
        if row.any() and not row.all():
            rows.setdefault(row.tobytes(), (test, row))
    table = np.array([row for _, row in rows.values()], dtype=bool)
    return [test for test, _ in rows.values()], table.reshape(len(rows), len(column.missing))


def _commonest(names: Names, weights: Tally) -> list[int]:
    column, seen, totals = names.column, names.seen, np.bincount(names.codes, weights)
    if len(seen) > MOST_VALUES:
        warn(
            f"{quoted(column.attribute.name)} has {len(seen):,} values. "
            f"Rules can name only the {MOST_VALUES} commonest."
        )
        seen = np.sort(seen[np.argsort(-totals[seen], kind="stable")[:MOST_VALUES]])
    return seen.tolist()


def _value_tests(names: Names, listed: list[int]) -> Iterator[Test]:
    values = [*(names.column.levels[code] for code in listed), *names.column.attribute.similar]
    for side in zip(*(names.pair([value]) for value in values), strict=True):
        yield from ((clause,) for clause in side)


def _bound_tests(line: Line, labels: NDArray[np.int32], weights: Tally) -> Iterator[Test]:
    """Either side of each cut, and the ranges between the best cuts."""
    sides = {cut: line.sides(cut) for cut in _best_cuts(line.ranks, labels, weights)}
    for cut in sorted(sides):
        yield from ((side,) for side in sides[cut])
    for low, high in combinations(sorted(list(sides)[:RANGE_CUTS]), 2):
        yield sides[low][1], sides[high][0]


def _arc_tests(circle: Circle, labels: NDArray[np.int32], weights: Tally) -> Iterator[Test]:
    places = len(circle.values)
    # The circle is also cut where the numbers start again.
    cuts = sorted([*_best_cuts(circle.ranks, labels, weights)[: ARC_CUTS - 1], places - 1])
    for before, last in permutations(cuts, 2):
        yield (circle.arc((before + 1) % places, last),)


def _best_cuts(ranks: Positions, labels: NDArray[np.int32], weights: Tally) -> list[int]:
    """The ranks to cut after, the most telling first.

    Neighbouring stretches are joined, those most alike in their classes first, until one is left.
    """
    if not ranks.any():
        return []
    classes, highest = int(labels.max()) + 1, int(ranks.max())
    # A pure rule on one attribute ends exactly where some class begins or ends.
    lows, highs = np.full(classes, highest + 1), np.full(classes, -1)
    np.minimum.at(lows, labels, ranks)
    np.maximum.at(highs, labels, ranks)
    offered = np.concatenate([choose_cuts(ranks, labels, weights.astype(float)), lows - 1, highs])
    cuts = sorted({int(cut) for cut in offered if 0 <= cut < highest})
    cells = np.searchsorted(cuts, ranks) * classes + labels
    table = np.bincount(cells, weights, (len(cuts) + 1) * classes).reshape(-1, classes)
    removed = []
    while cuts:
        totals = table.sum(axis=1)
        shares = table / totals[:, None]
        # A touch of difference between all neighbours spaces evenly the cuts that tell nothing.
        apart = ((shares[1:] - shares[:-1]) ** 2).sum(axis=1) + 1e-9
        weakest = int(np.argmin(apart / (1 / totals[1:] + 1 / totals[:-1])))
        table[weakest + 1] += table[weakest]
        table = np.delete(table, weakest, axis=0)
        removed.append(cuts.pop(weakest))
    return removed[::-1][:BOUND_CUTS]
