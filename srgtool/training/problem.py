"""What the default search and its selection both work on: the cases left to learn from, as bits,
and candidate rules with their bitsets, each written in as few clauses as its parts allow."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import FloorError
from srgtool.rules.conditions import All, Bound, Condition, In, attributes_of, size
from srgtool.scheme.cases import Mask
from srgtool.training.bits.bitsets import Bits, Tally
from srgtool.training.bits.case_bits import CaseBits, build_case_bits
from srgtool.training.clause_set import ClauseSet, build_clause_set
from srgtool.training.cuts import Floats
from srgtool.training.limits import Groups, Limits, limits_of, undecided
from srgtool.training.mining_options import ClassWeight, MiningOptions
from srgtool.training.rows.samples import thinned
from srgtool.training.rows.training_cases import TrainingCases
from srgtool.training.rows.weights import case_weights, true_weights

Parts = tuple[Condition, ...]


@dataclass(frozen=True, eq=False)
class SearchProblem:
    """With `--class` there are two classes here: 0 for all the others, and 1."""

    clause_set: ClauseSet
    open_classes: tuple[int, ...]  # those that rules may predict
    limits: Limits
    row_weight: float  # of an average row of the table; in a sample, less than `case_bits.unit`
    grains: Floats  # for each class, the weight of one of its rows here
    class_totals: Floats  # for each class, its plain weight in the whole table
    row_shares: Floats  # for each class, the share of its rows that a sample holds
    plain_scale: float  # plain weights here over those of the table
    repeats: float = 1  # how many rows make one piece of evidence, where units repeat

    @property
    def case_bits(self) -> CaseBits:
        return self.clause_set.case_bits

    @property
    def piece(self) -> float:
        """The weight of one piece of evidence: a row, or the rows that tell no more than one."""
        return self.case_bits.unit * self.repeats

    def meets_floors(self, bits: Bits, labels: NDArray[np.integer]) -> Mask:
        """For rules of these classes that match these cases."""
        plain = self.case_bits.plain.count(bits) / self.plain_scale
        right = plain[np.arange(len(labels)), labels]
        return self.limits.meets_floors(right, plain.sum(axis=1) - right, self.class_totals[labels])

    def rows_in(self, bits: Bits) -> Floats:
        """How many of the table's rows each bitset stands for."""
        return (self.case_bits.rows.count(bits) / self.row_shares).sum(axis=-1)

    def reweighted(self, scale: Tally) -> "SearchProblem":
        """The same cases, with each class's weight multiplied by a whole number."""
        case_bits = self.case_bits.reweighted(scale)
        return replace(
            self,
            clause_set=self.clause_set.on(case_bits),
            row_weight=self.row_weight * case_bits.unit / self.case_bits.unit,
            grains=self.grains * scale,
        )


def build_problem(
    training: TrainingCases, options: MiningOptions, groups: Groups = (), threads: int = 1
) -> SearchProblem | None:
    """None if the rules to keep leave no case."""
    plain, weights = (
        case_weights(training),
        case_weights(training, search_weights(training, options)[0]),
    )
    limits = limits_of(options, training.cases, groups)
    open_classes = tuple(range(len(training.classes)))
    if options.target_class is not None:
        training, open_classes = _one_against_rest(training, options.target_class), (1,)
    classes = len(training.classes)
    class_totals = np.bincount(training.labels, plain, classes).astype(np.float64)
    if kept := options.kept.rules:
        left = undecided(kept, training.cases)
        if not left.any():
            return None
        training, plain, weights = training.take(left), plain[left], weights[left]
        if limits.rules is not None:
            limits = replace(limits, rules=limits.rules - len(kept))
    sample, sample_plain = thinned(training, plain, options.seed)
    _, weights = thinned(training, weights, options.seed)
    sums = np.bincount(sample.labels, weights, classes)
    # Uneven weights make a count as noisy as if each row had this weight.
    squares = np.bincount(sample.labels, weights / sample.counts * weights, classes)
    return SearchProblem(
        build_clause_set(build_case_bits(sample, weights, threads, sample_plain), limits),
        open_classes,
        limits,
        float(sums.sum() / training.counts.sum()),
        squares / np.maximum(sums, 1),
        class_totals,
        np.maximum(sample.class_sizes, 1) / np.maximum(training.class_sizes, 1),
        float(sample_plain.sum() / plain.sum()),
    )


def search_weights(training: TrainingCases, options: MiningOptions) -> tuple[ClassWeight, float]:
    """The weights of classes to search with, and how many times dearer a miss of `--class` is.

    A search gives that class no more weight than balances the others. One for recall starts there.
    """
    given, label = options.class_weight, options.target_class
    if label is None or options.min_precision or options.algorithm != "auto":
        return given, 1
    if options.min_recall is None and not isinstance(given, Mapping):
        return given, 1
    sizes, own = np.bincount(training.labels, true_weights(training)), training.class_number(label)
    factors = np.ones(len(sizes))
    for name, factor in given.items() if isinstance(given, Mapping) else ():
        factors[training.class_number(name)] = factor
    others = np.arange(len(sizes)) != own
    factors /= np.average(factors[others], weights=sizes[others])
    balance = float(sizes[others].sum() / sizes[own])
    most = max(1, balance) if options.min_recall is None else balance
    if options.min_recall is None and factors[own] <= most * (1 + 1e-9):
        return given, 1
    capped = dict(zip(training.classes, factors.tolist(), strict=True)) | {label: most}
    return capped, float(factors[own] / most)


def _one_against_rest(training: TrainingCases, name: str) -> TrainingCases:
    labels = (training.labels == training.classes.index(name)).astype(np.int32)
    return replace(training, classes=("", name), labels=labels)


@dataclass(frozen=True, eq=False)
class Candidate:
    parts: Parts  # all must hold
    label: int
    bits: Bits
    size: int

    @cached_property
    def attributes(self) -> frozenset[str]:
        return frozenset(attributes_of(All(self.parts)))


def candidate(problem: SearchProblem, parts: Parts, label: int) -> Candidate:
    return Candidate(parts, label, problem.case_bits.all_of(parts), sum(map(size, parts)))


def allowed(problem: SearchProblem, rules: Sequence[Candidate]) -> list[Candidate]:
    """The rules that meet the user's limits."""
    limits = problem.limits
    kept = [rule for rule in rules if rule.size]
    if limits.clauses or limits.groups or limits.directions or not limits.negation:
        kept = [rule for rule in kept if limits.admits(All(rule.parts))]
    if kept and (limits.precision or limits.coverage):
        bits, labels = np.array([r.bits for r in kept]), np.array([r.label for r in kept])
        kept = list(compress(kept, problem.meets_floors(bits, labels)))
    return kept


def floors_unmet(
    problem: SearchProblem,
    rules: Sequence[Candidate],
    cure: str = "Lower --min-precision or --min-coverage.",
) -> FloorError:
    """The error for a search in which none of `rules` was precise or large enough."""
    problem = replace(problem, limits=replace(problem.limits, precision=0))
    best = 0.0
    for rule in allowed(problem, rules):
        plain = problem.case_bits.plain.count(rule.bits)
        best = max(best, plain[rule.label] / plain.sum())
    found = f" The best precision found is {math.floor(best * 1000) / 10}%." if best else ""
    return FloorError(f"No rule of useful size meets the floors.{found}", cure)


def distinct(rules: Iterable[Candidate]) -> list[Candidate]:
    """Of the rules for one class that match the same cases, the first of the shortest."""
    shortest: dict[tuple[int, bytes], Candidate] = {}
    for rule in rules:
        key = rule.label, rule.bits.tobytes()
        if key not in shortest or rule.size < shortest[key].size:
            shortest[key] = rule
    return list(shortest.values())


def simplified(clause_set: ClauseSet, parts: Iterable[Condition]) -> Parts:
    """One list of values for an attribute, and one bound in each direction."""
    merged: dict[object, Condition] = {}
    for part in parts:
        key: object = part
        if isinstance(part, Bound):
            key = part.attribute, part.op[0]
            earlier = merged.get(key)
            if (
                earlier is not None
                and not (
                    clause_set.case_bits.bits(earlier) & ~clause_set.case_bits.bits(part)
                ).any()
            ):
                continue
        elif isinstance(part, In) and clause_set.lists_plain_values(part):
            key = part.attribute
            earlier = merged.get(key)
            if isinstance(earlier, In):
                part = _both(clause_set, earlier, part)
        merged[key] = part
    return tuple(merged.values())


def _both(clause_set: ClauseSet, first: In, second: In) -> In:
    seen = clause_set.values[first.attribute]
    if not first.negated or not second.negated:
        listed, other = (second, first) if first.negated else (first, second)
        passing = [value for value in listed.values if (value in other.values) != other.negated]
        return clause_set.shortest_list(first.attribute, passing)
    barred = sorted({*first.values, *second.values}, key=seen.__getitem__)
    return clause_set.shortest_list(first.attribute, barred, negated=True)
