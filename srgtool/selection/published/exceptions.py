"""srg2's exceptions: a rule that errs becomes `R AND NOT (C1 OR C2 …)`."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from srgtool.rules.conditions import All, AnyOf, Condition, Not, conjunction
from srgtool.rules.ruleset import Rule
from srgtool.runtime.workers import Workers
from srgtool.search import groups as grouping
from srgtool.search.lattice.attribute_tests import AttributeTests
from srgtool.search.lattice.group_search import search_groups
from srgtool.search.lattice.rule_floors import RuleFloors
from srgtool.search.pool import Pool
from srgtool.search.published.algorithms import least_for, tests_for, with_floors
from srgtool.selection.published.class_cover import Offer, cover, offer_of
from srgtool.training.bits.bitsets import Bits
from srgtool.training.bits.case_bits import CaseBits
from srgtool.training.mining_options import GROUP_SIZE


@dataclass
class Exceptions:
    """Searches the pool's groups, once a class, for rules that match no case of that class."""

    pool: Pool
    case_bits: CaseBits
    workers: Workers
    cut_short: bool = False
    _offers: dict[str, Offer] = field(default_factory=dict)

    def applied(self, rules: Sequence[Rule], undecided: Bits, room: float) -> list[Rule]:
        """The rules, each with the exceptions that clear its errors, in at most `room` clauses."""
        mended = []
        for rule in rules:
            own = self.case_bits.class_bits[self.pool.training.classes.index(rule.label)]
            errors = self.case_bits.bits(rule.when) & undecided & ~own
            if errors.any() and room > 0:
                offer = replace(self._offer(rule.label), wanted=errors)
                chosen, late = cover([offer], errors, False, room, self.workers)
                self.cut_short |= late
                room -= sum(exception.clauses for exception in chosen)
                rule = _excepted(rule, [exception.when for exception in chosen])
            mended.append(rule)
            undecided = undecided & ~self.case_bits.bits(rule.when)
        return mended

    def _offer(self, name: str) -> Offer:
        if name not in self._offers:
            training, options = self.pool.training, with_floors(self.pool.options)
            others = tuple(n for n, other in enumerate(training.classes) if other != name)
            least = least_for(training, options, others)
            goal = RuleFloors(others, 1.0, least, options.max_clauses, options.prune)
            findings = search_groups(self._offered, self._groups, [goal], self.workers)
            self.cut_short |= findings.effort.cut_short
            rules = [Rule(when, name) for when, _ in next(findings.candidates())]
            self._offers[name] = offer_of(
                self.case_bits, rules, np.zeros_like(self.case_bits.class_bits[0])
            )
        return self._offers[name]

    @cached_property
    def _groups(self) -> list[grouping.Group]:
        """The pool's own, or consecutive ones if another kind of search made it."""
        names = list(self.pool.training.cases.attributes)
        recorded = self.pool.search.get("groups")
        groups = grouping.distinct(
            [position for position, name in enumerate(names) if name in group]
            for group in (recorded if isinstance(recorded, list) else [])
            if isinstance(group, list)
        )
        size = self.pool.options.group_size or GROUP_SIZE
        return groups or grouping.consecutive(range(len(names)), size)

    @cached_property
    def _offered(self) -> AttributeTests:
        return tests_for(self.pool.training, self.pool.options, self._groups, towards=False)


def _excepted(rule: Rule, exceptions: Sequence[Condition]) -> Rule:
    if not exceptions:
        return rule
    parts = [e.parts[0] if isinstance(e, All) and len(e.parts) == 1 else e for e in exceptions]
    unless = Not(parts[0] if len(parts) == 1 else AnyOf(tuple(parts)))
    return Rule(conjunction([rule.when, unless]), rule.label)
