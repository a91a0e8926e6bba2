"""The paper's ways to choose among candidates, at each of the pool's precision floors.

srg0 covers a class with the largest rules, srg1 with those that add most, and srg2 adds exceptions.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress

import numpy as np

from srgtool.errors import FloorError, UsageError, quoted
from srgtool.notes import warn
from srgtool.rules.conditions import All, AnyOf, Condition, Not, conjunction
from srgtool.rules.ruleset import Rule
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Mask
from srgtool.search import groups as grouping
from srgtool.search.lattice.attribute_tests import AttributeTests, RuleFloors
from srgtool.search.lattice.group_search import search_groups
from srgtool.search.pool import Pool
from srgtool.search.published.algorithms import (
    ALGORITHMS,
    least_for,
    shortfall,
    tests_for,
    with_floors,
)
from srgtool.selection.choice import Choice
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.bits.bitsets import Bits, Tally
from srgtool.training.bits.case_bits import CaseBits, build_case_bits
from srgtool.training.limits import Limits, floor_on_set, limits_of, precise, undecided
from srgtool.training.mining_options import GROUP_SIZE
from srgtool.training.rows.weights import exact_weights

_WORDS_AT_ONCE = 1 << 18
_RULES_AFTER_DEADLINE = 50
STRATEGIES = ("srg0", "srg1", "srg2")


@dataclass(frozen=True, eq=False)
class Offer:
    """Candidates, and the cases that they should and should not match."""

    rules: Sequence[Rule]
    bits: Bits  # one row a rule
    wanted: Bits
    sizes: Tally
    word_weights: Tally
    rows: "Offer | None" = None  # for `--min-cases`: the same rules, and as wanted the rows left

    def weigh(self, cases: Bits) -> Tally:
        """The weight of these cases that each rule matches."""
        words, total = np.flatnonzero(cases), np.zeros(len(self.rules), dtype=np.int64)
        step = max(1, _WORDS_AT_ONCE // max(1, len(words)))
        for start in range(0, len(total), step):
            shared = self.bits[start : start + step, words] & cases[words]
            total[start : start + step] = np.bitwise_count(shared) @ self.word_weights[words]
        return total

    def gains(self, cases: Bits) -> Tally:
        return self.weigh(cases & self.wanted) - self.weigh(cases & ~self.wanted)

    def only(self, chosen: Mask) -> "Offer":
        if chosen.all():
            return self
        rules = [rule for rule, wanted in zip(self.rules, chosen, strict=True) if wanted]
        rows = self.rows and self.rows.only(chosen)
        return replace(
            self, rules=rules, bits=self.bits[chosen], sizes=self.sizes[chosen], rows=rows
        )


def offer_of(case_bits: CaseBits, rules: Sequence[Rule], wanted: Bits) -> Offer:
    bits = np.empty((len(rules), case_bits.layout.words), dtype=np.uint64)
    for row, rule in enumerate(rules):
        bits[row] = case_bits.bits(rule.when)
    sizes = np.array([rule.clauses for rule in rules], dtype=np.int64)
    return Offer(rules, bits, wanted, sizes, case_bits.layout.word_weights)


class Cover:
    """The rules taken so far from one offer, and what each of the others would add."""

    def __init__(self, offer: Offer, undecided: Bits, by_size: bool, least_rows: int) -> None:
        self.offer, self.undecided, self.by_size = offer, undecided, by_size
        self.right, wrong = offer.weigh(offer.wanted), offer.weigh(~offer.wanted)
        self.covered = self.right + wrong
        # Ties go to the more precise rule, then the larger, then the shorter.
        self.order = np.lexsort((offer.sizes, -self.covered, wrong / np.maximum(1, self.covered)))
        self.least_rows = least_rows
        self.taken: list[int] = []
        self.left, self.gains = undecided, offer.gains(undecided)

    def best(self, room: float) -> tuple[int, int] | None:
        """The merit and the number of the next rule, among those of at most `room` clauses."""
        fitting = (self.gains > 0) & (self.offer.sizes <= room)
        if (rows := self.offer.rows) is not None:
            left = rows.wanted & ~np.bitwise_or.reduce(rows.bits[self.taken])
            fitting &= rows.weigh(left) >= self.least_rows
        useful = self.order[fitting[self.order]]
        if not len(useful):
            return None
        merits = (self.covered if self.by_size else self.gains)[useful]
        return int(merits.max()), int(useful[merits.argmax()])

    def take(self, number: int) -> None:
        self.taken.append(number)
        self.gains -= self.offer.gains(self.left & self.offer.bits[number])
        self.left = self.left & ~self.offer.bits[number]

    def drop_redundant(self) -> bool:
        """Drop, smallest first, each rule whose wanted cases the others match. True if any went."""
        order = sorted(self.taken, key=lambda n: (self.covered[n], -self.offer.sizes[n]))
        own = self.offer.bits[order] & self.offer.wanted & self.undecided
        later = np.bitwise_or.accumulate(np.vstack([np.zeros_like(self.left), own[::-1]]))[::-1]
        earlier = np.zeros_like(self.left)
        for position, number in enumerate(order):
            if (own[position] & ~earlier & ~later[position + 1]).any():
                earlier |= own[position]
            else:
                self.taken.remove(number)
        if len(self.taken) == len(order):
            return False
        self.left = self.undecided & ~np.bitwise_or.reduce(self.offer.bits[self.taken])
        self.gains = self.offer.gains(self.left)
        return True

    @property
    def clauses(self) -> int:
        return int(self.offer.sizes[self.taken].sum())


def cover(
    offers: Sequence[Offer],
    undecided: Bits,
    by_size: bool,
    budget: float,
    workers: Workers,
    most_rules: float = np.inf,
    least_rows: int = 0,
) -> tuple[list[Rule], bool]:
    """Rules from each offer, and whether time ran out. The offers compete only for the limits."""
    covers = [Cover(offer, undecided, by_size, least_rows) for offer in offers]
    finished = _fill(covers, np.inf, np.inf, workers)
    if sum(each.clauses for each in covers) > budget or _taken(covers) > most_rules:
        covers = [Cover(offer, undecided, by_size, least_rows) for offer in offers]
        finished = _fill(covers, budget, most_rules, workers)
    return [each.offer.rules[number] for each in covers for number in each.taken], not finished


def _taken(covers: Sequence[Cover]) -> int:
    return sum(len(each.taken) for each in covers)


def _fill(covers: Sequence[Cover], budget: float, most_rules: float, workers: Workers) -> bool:
    while True:
        room = budget - sum(each.clauses for each in covers)
        bests = {each: each.best(room) for each in covers}
        while _taken(covers) < most_rules and (choices := {c: b for c, b in bests.items() if b}):
            winner = max(choices, key=lambda each: choices[each][0])
            winner.take(choices[winner][1])
            room -= winner.offer.sizes[choices[winner][1]]
            for each, (_, number) in choices.items():
                if each is winner or each.offer.sizes[number] > room:
                    bests[each] = each.best(room)
            # A search that used up the time limit still deserves the first rules, which are cheap.
            if workers.expired and len(winner.taken) >= _RULES_AFTER_DEADLINE:
                return False
        dropped = [each.drop_redundant() for each in covers if not each.by_size]
        if not any(dropped) or budget == most_rules == np.inf:
            return True


@dataclass(frozen=True)
class FloorTrial:
    """The rule set that one precision floor gives."""

    floor: float
    candidates: int
    rules: tuple[Rule, ...]
    gain: int  # the weight that it classifies rightly, less the weight that it gets wrong
    cut_short: bool

    @property
    def clauses(self) -> int:
        return sum(rule.clauses for rule in self.rules)

    @property
    def merit(self) -> tuple[int, int, float]:
        return self.gain, -self.clauses, self.floor


def default_strategy(pool: Pool) -> str:
    algorithm = ALGORITHMS.get(pool.options.algorithm)
    return pool.options.strategy or (algorithm.strategy if algorithm else "srg1")


def select_published(
    pool: Pool, strategy: str, options: SelectionOptions, workers: Workers
) -> Choice:
    trials = compare_floors(pool, strategy, options, workers)
    best = max(trials, key=lambda trial: trial.merit)
    if not best.rules and options.budget != 0:
        limits = "--min-cases, " * bool(pool.options.min_cases) + "--min-precision and --budget"
        warn(f"No candidate both adds cases and fits {limits}.")
    provenance: dict[str, object] = {"min_precision": best.floor} if len(trials) > 1 else {}
    if any(trial.cut_short for trial in trials):
        provenance["cut_short"] = True
    return Choice(best.rules, None, provenance)


def compare_floors(
    pool: Pool, strategy: str, options: SelectionOptions, workers: Workers
) -> list[FloorTrial]:
    """A trial for each of the pool's precision floors, the lowest first."""
    if strategy not in STRATEGIES:
        raise UsageError(f"There is no strategy {quoted(strategy)}.", "Choose srg0, srg1 or srg2.")
    training, kept = pool.training, options.kept
    limits = limits_of(pool.options, training.cases)
    case_bits = build_case_bits(training, exact_weights(training, options.class_weight))
    left = undecided(kept, training.cases)
    open_bits = case_bits.layout.pack(left)
    room = np.inf if options.budget is None else options.budget - sum(r.clauses for r in kept)
    most = (limits.rules or np.inf) - len(kept)
    offers = _offers(pool, case_bits)
    counts = _floor_counts(pool, left) if options.class_weight else _weighed(offers, open_bits)
    if limits.cases:
        rows = build_case_bits(training, training.counts)
        offers = [replace(o, rows=offer_of(rows, o.rules, rows.layout.pack(left))) for o in offers]
    if strategy == "srg0":
        _need_pure(pool, counts)
    exceptions, trials = Exceptions(pool, case_bits, workers), []
    floors = sorted(pool.options.min_precision) or [0.0]
    # A pool meets its lowest floor, except that `auto` with --class leaves that to the selection.
    unsifted = floor_on_set(pool.options)
    for floor in floors:
        least = 1.0 if strategy == "srg0" else floor if floor > floors[0] or unsifted else 0.0
        admitted = [o.only(precise(*c, least)) for o, c in zip(offers, counts, strict=True)]
        rules, late = cover(
            admitted, open_bits, strategy == "srg0", room, workers, most, limits.cases
        )
        rules = _in_deciding_order(rules, case_bits)
        if strategy == "srg2":
            rules = exceptions.applied(rules, open_bits, room - sum(r.clauses for r in rules))
        chosen = (*kept, *Limits(cases=limits.cases).within_floors(rules, kept, training))
        candidates = sum(len(offer.rules) for offer in admitted)
        cut_short = late or exceptions.cut_short
        trials.append(FloorTrial(floor, candidates, chosen, _gain(chosen, case_bits), cut_short))
    return trials


def _offers(pool: Pool, case_bits: CaseBits) -> list[Offer]:
    by_class: dict[str, list[Rule]] = {name: [] for name in pool.training.classes}
    for rule in pool.rules:
        by_class[rule.label].append(rule)
    classes = zip(by_class.values(), case_bits.class_bits, strict=True)
    return [offer_of(case_bits, rules, own) for rules, own in classes if rules]


def _weighed(offers: Sequence[Offer], cases: Bits) -> list[tuple[Tally, Tally]]:
    return [(o.weigh(cases & o.wanted), o.weigh(cases & ~o.wanted)) for o in offers]


def _floor_counts(pool: Pool, left: Mask) -> list[tuple[Tally, Tally]]:
    """Each rule's right and wrong weight as the floors see it: without the classes' weights."""
    plain = build_case_bits(pool.training, exact_weights(pool.training))
    return _weighed(_offers(pool, plain), plain.layout.pack(left))


def precise_rules(pool: Pool, floor: float) -> tuple[Rule, ...]:
    """The candidates that meet a precision floor."""
    counts = _floor_counts(pool, undecided(pool.options.kept.rules, pool.training.cases))
    by_class = sorted(pool.rules, key=lambda rule: pool.training.classes.index(rule.label))
    met = set(compress(by_class, (good for each in counts for good in precise(*each, floor))))
    return tuple(rule for rule in pool.rules if rule in met)


def _need_pure(pool: Pool, counts: Sequence[tuple[Tally, Tally]]) -> None:
    best = max(((r / np.maximum(1, r + w)).max() for r, w in counts), default=1)
    if best < 1 and not pool.search.get("cut_short"):
        raise FloorError(
            "srg0 takes only pure rules, and the pool has none. "
            f"The best precision found is {shortfall(best)}.",
            "Use --strategy srg1, or lower --min-coverage.",
        )


def _in_deciding_order(rules: list[Rule], case_bits: CaseBits) -> list[Rule]:
    """Where rules of different classes match a case, the most precise one decides."""
    if len({rule.label for rule in rules}) < 2:
        return rules

    def error(rule: Rule) -> float:
        tally = case_bits.layout.count(case_bits.bits(rule.when))
        return 1 - tally[case_bits.training.classes.index(rule.label)] / tally.sum()

    return sorted(rules, key=error)


def _gain(rules: Sequence[Rule], case_bits: CaseBits) -> int:
    left, gain = case_bits.layout.everything, 0
    for rule in rules:
        tally = case_bits.layout.count(case_bits.bits(rule.when) & left)
        gain += 2 * int(tally[case_bits.training.classes.index(rule.label)]) - int(tally.sum())
        left = left & ~case_bits.bits(rule.when)
    return gain


@dataclass
class Exceptions:
    """srg2's exceptions: a rule that errs becomes `R AND NOT (C1 OR C2 …)`.

    The pool's groups are searched, once a class, for rules that match no case of that class.
    """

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
