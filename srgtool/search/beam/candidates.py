"""Candidate rules with their bitsets, each written in as few clauses as its parts allow."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from srgtool.errors import InputError
from srgtool.rules.conditions import All, Bound, Condition, In, attributes_of, size
from srgtool.search.beam.ground import Ground
from srgtool.search.beam.menu import Menu
from srgtool.search.bitsets import Bits

Parts = tuple[Condition, ...]


@dataclass(frozen=True, eq=False)
class Candidate:
    parts: Parts  # all must hold
    label: int
    bits: Bits
    size: int


def candidate(ground: Ground, parts: Parts, label: int) -> Candidate:
    return Candidate(parts, label, ground.space.all_of(parts), sum(map(size, parts)))


def allowed(ground: Ground, rules: Sequence[Candidate]) -> list[Candidate]:
    """The rules that meet the user's limits."""
    limits = ground.limits
    kept = [rule for rule in rules if 0 < rule.size <= (limits.clauses or rule.size)]
    if limits.groups:
        kept = [
            rule
            for rule in kept
            if any(group.issuperset(attributes_of(All(rule.parts))) for group in limits.groups)
        ]
    if kept and (limits.precision or limits.coverage):
        tally = ground.space.layout.count(np.array([rule.bits for rule in kept]))
        met = ground.meets_floors(tally, np.array([rule.label for rule in kept]))
        kept = [rule for rule, good in zip(kept, met, strict=True) if good]
    return kept


def floors_unmet(
    ground: Ground,
    rules: Sequence[Candidate],
    cure: str = "Lower --min-precision or --min-coverage.",
) -> InputError:
    """The error for a search in which none of `rules` was precise or large enough."""
    ground = replace(ground, limits=replace(ground.limits, precision=0))
    best = 0.0
    for rule in allowed(ground, rules):
        plain = ground.space.layout.count(rule.bits) / ground.factors
        best = max(best, plain[rule.label] / plain.sum())
    found = f" The best precision found is {math.floor(best * 1000) / 10}%." if best else ""
    return InputError(f"No rule of useful size meets the floors.{found}", cure)


def distinct(rules: Iterable[Candidate]) -> list[Candidate]:
    """Of the rules for one class that match the same cases, the first of the shortest."""
    shortest: dict[tuple[int, bytes], Candidate] = {}
    for rule in rules:
        key = rule.label, rule.bits.tobytes()
        if key not in shortest or rule.size < shortest[key].size:
            shortest[key] = rule
    return list(shortest.values())


def simplified(menu: Menu, parts: Iterable[Condition]) -> Parts:
    """One list of values for an attribute, and one bound in each direction."""
    merged: dict[object, Condition] = {}
    for part in parts:
        key: object = part
        if isinstance(part, Bound):
            key = part.attribute, part.op[0]
            earlier = merged.get(key)
            if (
                earlier is not None
                and not (menu.space.bits(earlier) & ~menu.space.bits(part)).any()
            ):
                continue
        elif isinstance(part, In) and menu.lists_plain_values(part):
            key = part.attribute
            earlier = merged.get(key)
            if isinstance(earlier, In):
                part = _both(menu, earlier, part)
        merged[key] = part
    return tuple(merged.values())


def _both(menu: Menu, first: In, second: In) -> In:
    seen = menu.values[first.attribute]
    if not first.negated or not second.negated:
        listed, other = (second, first) if first.negated else (first, second)
        passing = [value for value in listed.values if (value in other.values) != other.negated]
        return menu.shortest_list(first.attribute, passing)
    barred = sorted({*first.values, *second.values}, key=seen.__getitem__)
    return menu.shortest_list(first.attribute, barred, negated=True)
