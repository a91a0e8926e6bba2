"""Candidate rules with their bitsets, each written in as few clauses as its parts allow."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np

from srgtool.errors import FloorError
from srgtool.rules.conditions import All, Bound, Condition, In, attributes_of, size
from srgtool.training.bits.bitsets import Bits
from srgtool.training.clause_set import ClauseSet
from srgtool.training.problem import SearchProblem

Parts = tuple[Condition, ...]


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
