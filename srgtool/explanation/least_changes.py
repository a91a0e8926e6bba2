"""The fewest cells of a row to change for another answer, found exactly by an integer program.

Its choices are the settings of each group of columns that can be judged apart from the others.
That is one column, unless a derived attribute or an OR joins several.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, combinations, islice, product
from typing import Any

import numpy as np

from srgtool.explanation.what_if import Cells, Floats, OtherCell, WhatIf
from srgtool.rules.conditions import Condition, attributes_of, clauses_of, conjunction
from srgtool.rules.kinds import AnyRule, rules_of
from srgtool.rules.masks import matches
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.scorecard import Scorecard
from srgtool.scheme.cases import Cases
from srgtool.selection.optimal.solver import IntegerProgram, solve
from srgtool.training.cuts import Positions

MOST_CHANGES = 5
_SPREAD = 24  # the values tried of a column whose effect is not in steps
_MOST_SETTINGS = 20_000
_SECONDS = 20.0
_MOST_ROUNDS = 30
# Distances only choose among changes of as many columns.
_PER_DISTANCE = 0.01


@dataclass(frozen=True, eq=False)
class _Group:
    columns: frozenset[str]
    settings: list[Cells]
    costs: Floats
    cases: Cases  # the row as it is, and then with each setting
    chosen: Positions  # a variable for each setting
    complete: bool


def least_changes(
    what_if: WhatIf, others: Mapping[str, Sequence[OtherCell]]
) -> tuple[list[Cells], bool]:
    """Changes that are each enough, fewest columns first, and whether the search missed nothing.

    None holds another, or has over one column more than the first.
    """
    program, before = IntegerProgram(), what_if.answers([{}]).predicted[0]
    groups = [_group(what_if, names, others, program) for names in _joined(what_if, others)]
    if not (settings := [cells for group in groups for cells in group.settings]):
        return [], True
    _require_another_answer(what_if, groups, program)
    costs = np.zeros(program.width)
    costs[: len(settings)] = np.concatenate([group.costs for group in groups])
    found: list[Cells] = []
    for _ in range(_MOST_ROUNDS):
        cutoff = len(found[0]) + 1.99 if found else len(others) + 1
        solution = solve(program, costs, None, cutoff, _SECONDS)
        if solution.values is None or costs @ solution.values > cutoff:
            return found, solution.finished and all(group.complete for group in groups)
        picked = np.flatnonzero(solution.values[: len(settings)] > 0.5)
        change = {name: cell for place in picked for name, cell in settings[place].items()}
        if what_if.answers([change]).predicted[0] == before:  # a total that lies on the cut-off
            signs = np.where(solution.values[: len(settings)] > 0.5, -1, 1)
            _require(program, [(np.arange(len(signs)), signs)], 1 - len(picked))
            continue
        found.append(_nearest(what_if, change, before))
        if len(found) == MOST_CHANGES:
            return found, True
        shared = [-len(change.keys() & cells.keys()) for cells in settings]
        _require(program, [(np.arange(len(shared)), shared)], 1 - len(change))
    return found, False


def _parts(rule: AnyRule) -> Iterator[tuple[Condition, tuple[str, ...]]]:
    """Each test that the rule needs, with its attributes."""
    return ((part, attributes_of(part)) for part in conjunction([rule.when]).parts)


def _joined(what_if: WhatIf, others: Mapping[str, object]) -> list[list[str]]:
    groups = {name: [name] for name in others}
    for rule in rules_of(what_if.model):
        for names in [rule.attributes] if rule.per else [names for _, names in _parts(rule)]:
            columns = chain(*(groups.get(c, ()) for name in names for c in what_if.sources(name)))
            together = list(dict.fromkeys(columns))
            groups |= dict.fromkeys(together, together)
    return list({frozenset(group): group for group in groups.values()}.values())


def _group(
    what_if: WhatIf,
    names: list[str],
    others: Mapping[str, Sequence[OtherCell]],
    program: IntegerProgram,
) -> _Group:
    telling = {name: _telling(what_if, name, others[name]) for name in names}
    subsets = chain.from_iterable(combinations(names, size + 1) for size in range(len(names)))
    every = (
        zip(s, cells, strict=True) for s in subsets for cells in product(*(telling[n] for n in s))
    )
    tried = [dict(pairs) for pairs in islice(every, _MOST_SETTINGS)]
    settings: list[Cells] = [{name: other.cell for name, other in each.items()} for each in tried]
    costs = [sum(1 + _PER_DISTANCE * other.distance for other in each.values()) for each in tried]
    chosen = program.add_variables(len(tried), whole=True)
    _require(program, [(chosen, -1)], -1)
    cases, complete = what_if.cases([{}, *settings]), len(tried) < _MOST_SETTINGS
    return _Group(frozenset(names), settings, np.array(costs), cases, chosen, complete)


def _telling(what_if: WhatIf, name: str, others: Sequence[OtherCell]) -> list[OtherCell]:
    """The nearest cell for each way that the clauses can fall, and the ends of a slope there."""
    readers, rules = what_if.readers(name), list(rules_of(what_if.model))
    cases = what_if.cases([{}, *({name: other.cell} for other in others)])
    clauses = {c for rule in rules for c in clauses_of(rule.when) if c.attribute in readers}
    masks = np.array([np.ones(cases.rows, bool), *(matches(clause, cases) for clause in clauses)])
    kinds = np.unique(masks.T, axis=0, return_inverse=True)[1].ravel()
    own, kinds, numbers = kinds[0], kinds[1:], np.array([other.number for other in others])
    kept = {
        first
        for kind, first in zip(*np.unique(kinds, return_index=True), strict=True)
        if kind != own
    }
    order = np.argsort(numbers, kind="stable")[: np.count_nonzero(~np.isnan(numbers))]
    if any(rule.per and rule.per.attribute in readers for rule in rules):
        for ordered in (order, order[::-1]):
            kept.update(ordered[np.unique(kinds[ordered], return_index=True)[1]])
    if any(len(what_if.sources(reader)) > 1 for reader in readers):
        order = order if len(order) else np.arange(len(others))
        kept.update(order[np.linspace(0, len(order) - 1, min(_SPREAD, len(order))).astype(int)])
    return [others[position] for position in sorted(kept)]


def _require_another_answer(what_if: WhatIf, groups: list[_Group], program: IntegerProgram) -> None:
    """Adds a variable for each rule, which is 1 just where it matches, and then the goal."""
    model, case = what_if.model, what_if.cases([{}])
    home = {name: group for group in groups for name in group.columns}

    def group_of(names: Sequence[str]) -> _Group | None:
        return next((home[c] for name in names for c in what_if.sources(name) if c in home), None)

    matched = program.add_variables(len(model.rules), whole=False)
    for variable, rule in zip(matched, rules_of(model), strict=True):
        failing, losses = 0, []
        for part, names in _parts(rule):
            group = group_of(names)
            holds = matches(part, case if group is None else group.cases).astype(float)
            gains = [] if group is None else [(group.chosen, holds[1:] - holds[0])]
            _require(program, [(variable, -1), *gains], -holds[0])
            failing += 1 - int(holds[0])
            losses += [(chosen, -gain) for chosen, gain in gains]
        _require(program, [(variable, 1), *losses], 1 - failing)
    if isinstance(model, RuleSet):
        ways = _another_rule(model, what_if.answers([{}]).labels[0], matched, program)
    else:
        slopes = [group_of(rule.attributes) if rule.per else None for rule in model.rules]
        ways = _another_total(model, case, slopes, matched, program)
    _require(program, [(ways, 1)], 1)


def _require(program: IntegerProgram, terms: Sequence[tuple[Any, Any]], least: float) -> None:
    """That the variables, times their coefficients, add up to this much. One may come twice."""
    sums = np.zeros(program.width)
    for variables, coefficients in terms:
        sums[variables] += coefficients
    program.add_terms(program.add_rows(1, least), np.flatnonzero(sums), sums[sums != 0])


def _another_rule(
    rules: RuleSet, label: str | None, matched: Positions, program: IntegerProgram
) -> Positions:
    """A variable for each rule of another class, and the default, that is 1 only if it decides."""
    same = np.array([rule.label == label for rule in rules.rules] + [rules.default == label])
    # Whether an earlier rule gives the present answer.
    blocked, decides = (program.add_variables(len(same), whole) for whole in (False, True))

    def at_least(larger: Positions, smaller: Positions) -> None:
        rows = program.add_rows(len(larger), 0)
        program.add_terms(rows, larger, 1)
        program.add_terms(rows, smaller, -1)

    at_least(blocked[1:], blocked[:-1])
    at_least(blocked[1:][same[:-1]], matched[same[:-1]])
    at_least(matched, decides[:-1])
    rows = program.add_rows(len(same), -1)
    program.add_terms(rows, blocked, -1)
    program.add_terms(rows, decides, -1)
    return decides[~same]


def _another_total(
    card: Scorecard,
    case: Cases,
    slopes: Sequence[_Group | None],
    matched: Positions,
    program: IntegerProgram,
) -> Positions:
    """A variable for each way to leave the class, that is 1 only if the total moves far enough."""

    def points(position: int, cases: Cases) -> Floats:
        return card.contributions(position, matches(card.rules[position].when, cases), cases)

    now = [points(position, case)[0] for position in range(len(card.rules))]
    totals, ways = np.sum(now, axis=0), []
    own, axes = card.read(totals[None]).predicted[0], np.eye(len(totals))
    for push in (axes[0], -axes[0]) if len(axes) == 1 else np.delete(axes, own, axis=0):
        if (needed := _needed(card, totals, push)) is None:
            continue
        direction, terms = push - (axes[own] if len(axes) > 1 else 0), []
        for position, (rule, group) in enumerate(zip(card.rules, slopes, strict=True)):
            if group is not None:
                moves = points(position, group.cases)[1:] - now[position]
                terms.append((group.chosen, moves @ direction))
            elif rule.per is None:
                terms.append(
                    (matched[position : position + 1], np.array([rule.points]) @ direction)
                )
                needed += now[position] @ direction
        slack = abs(needed) + sum(np.abs(gains).max(initial=0) for _, gains in terms)
        ways.append(program.add_variables(1, whole=True)[0])
        _require(program, [*terms, (ways[-1], -slack)], needed - slack)
    return np.array(ways, dtype=np.intp)


def _needed(card: Scorecard, totals: Floats, push: Floats) -> float | None:
    """How far the totals must move for another class. Asking the card allows for costs and ties."""

    def changes(distance: float) -> bool:
        return len(set(card.read(np.array([totals, totals + distance * push])).predicted)) > 1

    low, high = 0.0, 1e9
    if not changes(high):
        return None
    while high - low > 1e-7 * max(1, low):
        middle = (low + high) / 2
        low, high = (low, middle) if changes(middle) else (middle, high)
    return round(high, 5) if changes(round(high, 5)) else high + 1e-4


def _nearest(what_if: WhatIf, change: Cells, before: int) -> Cells:
    """With each cell as near to the row's own as still gives another answer."""
    for name in [*change, *change]:  # a second look is around the first one's result
        others = what_if.other_cells(name, [change[name]])
        trials = [*({**change, name: other.cell} for other in others), change]
        change = trials[int(np.argmax(what_if.answers(trials).predicted != before))]
    return change
