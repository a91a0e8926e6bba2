"""One rule set for each precision floor, and the choice among them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from srgtool.errors import InputError, UsageError, quoted
from srgtool.notes import warn
from srgtool.rules.ruleset import Rule
from srgtool.runtime.workers import Workers
from srgtool.search.pool import Pool
from srgtool.search.published.algorithms import ALGORITHMS, shortfall
from srgtool.selection.choice import Choice
from srgtool.selection.published.class_cover import Offer, cover, offer_of
from srgtool.selection.published.exceptions import Exceptions
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.bits.bitsets import Tally
from srgtool.training.bits.case_bits import CaseBits, build_case_bits
from srgtool.training.limits import precise
from srgtool.training.weighting import case_weights

STRATEGIES = ("srg0", "srg1", "srg2")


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
        warn("No candidate both adds cases and fits --min-precision and --budget.")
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
    training = pool.training
    case_bits = build_case_bits(training, case_weights(training, options.class_weight))
    kept = options.kept
    undecided = case_bits.layout.everything
    for rule in kept:
        undecided = undecided & ~case_bits.bits(rule.when)
    room = np.inf if options.budget is None else options.budget - sum(r.clauses for r in kept)
    offers = _offers(pool, case_bits)
    counts = [_plain_counts(offer, case_bits, options) for offer in offers]
    if strategy == "srg0":
        _need_pure(pool, counts)
    exceptions, trials = Exceptions(pool, case_bits, workers), []
    floors = sorted(pool.options.min_precision) or [0.0]
    # A pool meets its lowest floor, except that `auto` with --class leaves that to the selection.
    unsifted = pool.options.algorithm == "auto" and pool.options.target_class is not None
    for floor in floors:
        least = 1.0 if strategy == "srg0" else floor if floor > floors[0] or unsifted else 0.0
        admitted = [o.only(precise(*c, least)) for o, c in zip(offers, counts, strict=True)]
        rules, late = cover(admitted, undecided, strategy == "srg0", room, workers)
        rules = _in_deciding_order(rules, case_bits)
        if strategy == "srg2":
            rules = exceptions.applied(rules, undecided, room - sum(r.clauses for r in rules))
        chosen = (*kept, *rules)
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


def _plain_counts(
    offer: Offer, case_bits: CaseBits, options: SelectionOptions
) -> tuple[Tally, Tally]:
    """Each rule's right and wrong weight as the floors see it: without the classes' weights."""
    if options.class_weight is not None:
        plain = build_case_bits(case_bits.training, case_weights(case_bits.training))
        label = case_bits.training.classes.index(offer.rules[0].label)
        offer = offer_of(plain, offer.rules, plain.class_bits[label])
    return offer.weigh(offer.wanted), offer.weigh(~offer.wanted)


def _need_pure(pool: Pool, counts: Sequence[tuple[Tally, Tally]]) -> None:
    best = max(((r / np.maximum(1, r + w)).max() for r, w in counts), default=1)
    if best < 1 and not pool.search.get("cut_short"):
        raise InputError(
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
