"""Which rules were added, dropped or changed. Ids play no part, since a refit numbers anew."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import Literal

from srgtool.evaluation.scores.model_tally import scoring_of
from srgtool.rules.conditions import Arc, Bound, Condition, In, clauses_of, outline
from srgtool.rules.formats.condition_text import rule_text
from srgtool.rules.kinds import AnyModel, rules_of
from srgtool.rules.ruleset import with_ids
from srgtool.scheme.model import Scheme

RuleAspect = Literal["bounds", "values", "class", "points", "order"]

# A changed rule is sought among so many on either side of its bounds, so that long lists are quick.
_NEIGHBOURS = 40


@dataclass(frozen=True)
class RuleLine:
    id: str
    text: str


@dataclass(frozen=True)
class MovedRule:
    old: RuleLine
    new: RuleLine
    what: tuple[RuleAspect, ...]


@dataclass(frozen=True)
class RuleChanges:
    added: tuple[RuleLine, ...]
    dropped: tuple[RuleLine, ...]
    moved: tuple[MovedRule, ...]
    kept: int


@dataclass(frozen=True)
class _Entry:
    """A rule, with all that it is compared by."""

    when: Condition
    line: RuleLine
    outcome: Hashable
    favours: str  # the class or the direction that it speaks for
    family: Hashable  # the same for rules that differ only in bounds, values or outcome
    exact: Hashable  # its family with its bounds and values
    ends: dict[Hashable, float | set[str]]

    @property
    def position(self) -> float:
        return sum(end for end in self.ends.values() if not isinstance(end, set))


def _entries(model: AnyModel) -> list[_Entry]:
    entries, described = [], scoring_of(model).described()
    for rule, (_, favours) in zip(with_ids(rules_of(model)), described, strict=True):
        family = model.kind, rule.per and rule.per.attribute, outline(rule.when)
        line, exact = RuleLine(rule.id, rule_text(rule, model)), outline(rule.when, True, True)
        # Two cards may list the points of their classes in another order.
        outcome = frozenset(re.split("[{},] ?", model.outcome_text(rule)))
        ends = _ends(rule.when, model.scheme)
        entries.append(_Entry(rule.when, line, outcome, favours, family, (family, exact), ends))
    return entries


def rule_changes(old: AnyModel, new: AnyModel) -> RuleChanges:
    olds, news, in_order = _entries(old), _entries(new), new.kind == "list"
    pairs = _pairs(olds, news)
    overtaken = set(_out_of_order(pairs, news) if in_order else ())
    moved = []
    for first, second in pairs:
        before, after = olds[first], news[second]
        what = [*_condition_aspects(before.when, after.when)]
        if before.outcome != after.outcome:
            what.append("class" if in_order else "points")
        if second in overtaken:
            what.append("order")
        if what:
            moved.append(MovedRule(before.line, after.line, tuple(what)))
    firsts, seconds = ({pair[side] for pair in pairs} for side in (0, 1))
    return RuleChanges(
        added=tuple(rule.line for n, rule in enumerate(news) if n not in seconds),
        dropped=tuple(rule.line for n, rule in enumerate(olds) if n not in firsts),
        moved=tuple(moved),
        kept=len(pairs) - len(moved),
    )


def _condition_aspects(old: Condition, new: Condition) -> Iterator[RuleAspect]:
    bounds = outline(old, bounds=True) != outline(new, bounds=True)
    values = outline(old, values=True) != outline(new, values=True)
    if bounds or (not values and outline(old, True, True) != outline(new, True, True)):
        yield "bounds"
    if values:
        yield "values"


def _pairs(olds: list[_Entry], news: list[_Entry]) -> list[tuple[int, int]]:
    """The positions of each old rule that lives on, and of the new rule that it has become."""
    pairs: dict[int, int] = {}

    def left(key: Callable[[_Entry], Hashable]) -> dict[Hashable, list[int]]:
        groups: dict[Hashable, list[int]] = defaultdict(list)
        for second in sorted({*range(len(news))} - {*pairs.values()}, reverse=True):
            groups[key(news[second])].append(second)
        return groups

    for key in (attrgetter("exact", "outcome"), attrgetter("exact")):
        twins = left(key)
        for first, rule in enumerate(olds):
            if first not in pairs and twins[key(rule)]:
                pairs[first] = twins[key(rule)].pop()
    kin, places = attrgetter("family", "favours"), [rule.position for rule in news]
    alike = {key: sorted(own, key=places.__getitem__) for key, own in left(kin).items()}
    offers = []
    for first, rule in ((n, rule) for n, rule in enumerate(olds) if n not in pairs):
        others = alike.get(kin(rule), [])
        at = bisect_left(others, rule.position, key=places.__getitem__)
        for second in others[max(0, at - _NEIGHBOURS) : at + _NEIGHBOURS]:
            if (distance := _distance(rule, news[second])) is not None:
                offers.append((distance, rule.outcome != news[second].outcome, first, second))
    taken = set(pairs.values())
    for *_, first, second in sorted(offers):
        if first not in pairs and second not in taken:
            pairs[first] = second
            taken.add(second)
    return sorted(pairs.items())


def _distance(old: _Entry, new: _Entry) -> float | None:
    """How far the bounds and values have moved. None where these are two different rules."""
    distance = 0.0
    for key, before in old.ends.items():
        after = new.ends[key]
        if not isinstance(before, set) and not isinstance(after, set):
            distance += abs(after - before) / (abs(after) + abs(before) or 1)
        elif isinstance(before, set) and isinstance(after, set) and before & after:
            distance += len(before ^ after) / len(before | after)
        else:
            return None
    return distance


def _ends(when: Condition, scheme: Scheme | None) -> dict[Hashable, float | set[str]]:
    ends: dict[Hashable, float | set[str]] = {}
    for clause in clauses_of(when):
        if isinstance(clause, Bound):
            ends[outline(clause)] = clause.rank(scheme.find(clause.attribute) if scheme else None)
        elif isinstance(clause, Arc):
            ends[outline(clause)] = clause.start + clause.end
        elif isinstance(clause, In):
            ends[outline(clause)] = set(clause.values)
    return ends


def _out_of_order(pairs: list[tuple[int, int]], news: list[_Entry]) -> Iterator[int]:
    """The new rules that have overtaken one of another class. No other order can matter."""
    latest: dict[str, int] = {}
    for _, second in pairs:
        own = news[second].favours
        if any(place > second for label, place in latest.items() if label != own):
            yield second
        latest[own] = max(second, latest.get(own, 0))
