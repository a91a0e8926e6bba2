"""Which rules were added, dropped or changed. Ids play no part, since a refit numbers anew."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

from srgtool.rules.conditions import All, AnyOf, Arc, Bound, Condition, In, Not, clauses_of
from srgtool.rules.formats.cards.card_text import points_text
from srgtool.rules.formats.condition_text import condition_text
from srgtool.rules.formats.words import word
from srgtool.rules.kinds import AnyModel, AnyRule, rules_of
from srgtool.rules.ruleset import Rule, with_ids
from srgtool.rules.scorecard import PointRule, Scorecard

RuleAspect = Literal["bounds", "values", "class", "points", "order"]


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


def rule_changes(old: AnyModel, new: AnyModel) -> RuleChanges:
    olds, news = with_ids(rules_of(old)), with_ids(rules_of(new))
    pairs = _pairs(olds, news, old, new)
    overtaken = set(_out_of_order(pairs, news))
    moved = []
    for position, (first, second) in enumerate(pairs):
        before, after = olds[first], news[second]
        what = [*_condition_aspects(before.when, after.when)]
        if _outcome(before, old) != _outcome(after, new):
            what.append("class" if isinstance(before, Rule) else "points")
        if position in overtaken:
            what.append("order")
        if what:
            moved.append(MovedRule(_line(before, old), _line(after, new), tuple(what)))
    firsts, seconds = ({pair[side] for pair in pairs} for side in (0, 1))
    return RuleChanges(
        added=tuple(_line(rule, new) for n, rule in enumerate(news) if n not in seconds),
        dropped=tuple(_line(rule, old) for n, rule in enumerate(olds) if n not in firsts),
        moved=tuple(moved),
        kept=len(pairs) - len(moved),
    )


def _line(rule: AnyRule, model: AnyModel) -> RuleLine:
    test = f"IF {condition_text(rule.when, model.scheme)} "
    if isinstance(rule, Rule):
        return RuleLine(rule.id, f"{test}THEN {word(rule.label)}")
    assert isinstance(model, Scorecard)
    always = rule.per and rule.when == All(())
    return RuleLine(rule.id, f"{'' if always else test}ADD {points_text(rule, model)}")


def _outcome(rule: AnyRule, model: AnyModel) -> Hashable:
    if isinstance(rule, Rule):
        return rule.label
    if len(rule.points) == 1:
        return rule.points, rule.per
    return frozenset(pair for pair in zip(model.classes, rule.points, strict=True) if pair[1])


def _outline(condition: Condition, bounds: bool = False, values: bool = False) -> Hashable:
    """The same for conditions that differ only in order, and in the parts not asked for."""
    match condition:
        case All(parts) | AnyOf(parts):
            inner = frozenset(_outline(part, bounds, values) for part in parts)
            return next(iter(inner)) if len(inner) == 1 else (isinstance(condition, All), inner)
        case Not(part):
            return Not, _outline(part, bounds, values)
        case Bound(attribute) if not bounds:
            return Bound, attribute, condition.is_lower
        case Arc(attribute) if not bounds:
            return Arc, attribute
        case In(attribute, listed, negated):
            return In, attribute, negated, frozenset(listed if values else ())
    return condition


def _condition_aspects(old: Condition, new: Condition) -> Iterator[RuleAspect]:
    bounds = _outline(old, bounds=True) != _outline(new, bounds=True)
    values = _outline(old, values=True) != _outline(new, values=True)
    if bounds or (not values and _outline(old, True, True) != _outline(new, True, True)):
        yield "bounds"
    if values:
        yield "values"


def _pairs(
    olds: tuple[AnyRule, ...], news: tuple[AnyRule, ...], old: AnyModel, new: AnyModel
) -> list[tuple[int, int]]:
    """The positions of each old rule that lives on, and of the new rule that it has become."""
    alike: dict[Hashable, list[int]] = {}
    for position, rule in enumerate(news):
        alike.setdefault(_family(rule), []).append(position)
    offers = []
    for first, before in enumerate(olds):
        for second in alike.get(_family(before), ()):
            after = news[second]
            same = _outline(before.when, True, True) == _outline(after.when, True, True)
            distance = 0.0 if same else _distance(before, after, new)
            if distance is not None:
                differs = _outcome(before, old) != _outcome(after, new)
                offers.append((not same, distance, differs, first, second))
    pairs: dict[int, int] = {}
    taken = set()
    for *_, first, second in sorted(offers):
        if first not in pairs and second not in taken:
            pairs[first] = second
            taken.add(second)
    return sorted(pairs.items())


def _family(rule: AnyRule) -> Hashable:
    per = rule.per.attribute if isinstance(rule, PointRule) and rule.per else None
    return isinstance(rule, Rule), per, _outline(rule.when)


def _distance(old: AnyRule, new: AnyRule, model: AnyModel) -> float | None:
    """How far the bounds and values have moved. None where these are two different rules."""
    if isinstance(old, Rule) and isinstance(new, Rule) and old.label != new.label:
        return None
    if isinstance(old, PointRule) and isinstance(new, PointRule) and _opposed(old, new):
        return None
    distance, ends = 0.0, _ends(new, model)
    for key, before in _ends(old, model).items():
        after = ends[key]
        if not isinstance(before, set) and not isinstance(after, set):
            distance += abs(after - before) / (abs(after) + abs(before) or 1)
        elif isinstance(before, set) and isinstance(after, set) and before & after:
            distance += len(before ^ after) / len(before | after)
        else:
            return None
    return distance


def _opposed(old: PointRule, new: PointRule) -> bool:
    return len(old.points) == len(new.points) == 1 and old.points[0] * new.points[0] < 0


def _ends(rule: AnyRule, model: AnyModel) -> dict[Hashable, float | set[str]]:
    ends: dict[Hashable, float | set[str]] = {}
    for clause in clauses_of(rule.when):
        if isinstance(clause, Bound):
            attribute = model.scheme.find(clause.attribute) if model.scheme else None
            ends[_outline(clause)] = clause.rank(attribute)
        elif isinstance(clause, Arc):
            ends[_outline(clause)] = clause.start + clause.end
        elif isinstance(clause, In):
            ends[_outline(clause)] = set(clause.values)
    return ends


def _out_of_order(pairs: list[tuple[int, int]], news: tuple[AnyRule, ...]) -> Iterator[int]:
    """The pairs whose rule has overtaken one of another class. No other order can matter."""
    for (_, (_, early)), (position, (_, late)) in combinations(enumerate(pairs), 2):
        one, other = news[early], news[late]
        if late < early and isinstance(one, Rule) and isinstance(other, Rule):
            yield from [position] if one.label != other.label else ()
