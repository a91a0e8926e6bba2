"""How rules share cases: pair by pair, and as votes on each case."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import UsageError
from srgtool.evaluation.scores.ratios import Amount, amount, share
from srgtool.evaluation.scores.sums import Sums
from srgtool.evaluation.scores.tally import CaseTally, class_sizes
from srgtool.rules.ruleset import RuleSet
from srgtool.scheme.cases import Mask

# Unless they are asked for, since their number grows with the square of this.
MOST_RULES_PAIRED = 500


@dataclass(frozen=True)
class Overlap:
    first: str
    second: str
    shared: Amount
    union: Amount
    share: float | None  # shared over union
    added: Amount  # cases that the second matches and the first does not
    added_share: float | None  # of its class's cases that the first misses, those the second finds


@dataclass(frozen=True)
class Votes:
    """The cases that the same number of rules match."""

    votes: int
    cases: Amount
    correct: Amount
    conflicts: Amount  # cases whose rules name different classes


def pair_counts(kinds: Sums, masks: Mask, outcomes: NDArray[np.intp]) -> Iterator[Sums]:
    """Products of whole numbers this small are exact as floats, which multiply far faster."""
    for part in replace(kinds, keys={**kinds.keys, "at": np.arange(len(kinds))}).runs(len(masks)):
        own = masks[:, part.keys["at"]]
        for right in (0, 1):
            others = (own & ((part.keys["true"] == outcomes[:, None]) == right)).T.astype(float)
            sums = {p: (own * d.astype(float)) @ others for p, d in part.amounts["weight"].items()}
            filled = sum(sums.values(), np.zeros((len(own), len(own))))
            np.fill_diagonal(filled, 0)
            first, second = np.nonzero(filled)
            keys = {"first": first, "second": second, "right": np.full(len(first), right)}
            weight = {
                place: values[first, second].astype(np.int64) for place, values in sums.items()
            }
            yield Sums(keys, {"weight": weight})


def overlaps(
    rules: RuleSet, tally: CaseTally, leader: int | None = None, most: int | None = None
) -> tuple[Overlap, ...]:
    """Each pair of rules in the set's order, or the rule at `leader` with each other one.

    Of more than `most` pairs, only that many are given, those that overlap most first.
    """
    count = len(rules.rules)
    if "pairs" not in tally.tables:
        raise UsageError(
            f"The overlaps of over {MOST_RULES_PAIRED:,} rules are counted only when asked for.",
            "Give overlap=True.",
        )
    pairs, matched = tally.tables["pairs"], tally.tables["matched"]
    matched = matched.by(rule=matched.keys["rule"], true=matched.keys["true"])
    by_class = np.zeros((count, len(tally.classes)))
    by_class[matched.keys["rule"], matched.keys["true"]] = matched["weight"]
    position = {label: number for number, label in enumerate(tally.classes)}
    outcomes, sizes_by_class = [position[rule.label] for rule in rules.rules], class_sizes(tally)
    shared = np.diag(by_class.sum(axis=1))
    shared_right = np.diag(by_class[np.arange(count), outcomes])
    for matrix, part in ((shared, pairs), (shared_right, pairs.take(pairs.keys["right"] == 1))):
        np.add.at(matrix, (part.keys["first"], part.keys["second"]), part["weight"])

    def rest(whole: float, part: float) -> Amount:
        return 0 if whole - part <= 1e-12 * whole else amount(whole - part)

    def overlap(first: int, second: int) -> Overlap:
        both = amount(shared[first, second])
        added = rest(shared[second, second], shared[first, second])
        union = amount(shared[first, first] + added)
        gained = rest(shared_right[second, second], shared_right[first, second])
        missed = rest(sizes_by_class[outcomes[second]], by_class[first, outcomes[second]])
        names = rules.rules[first].id, rules.rules[second].id
        return Overlap(*names, both, union, share(both, union), added, share(gained, missed))

    if leader is None:
        firsts, seconds = np.triu_indices(count, 1)
    else:
        firsts, seconds = np.full(count - 1, leader), np.delete(np.arange(count), leader)
    if most is not None and len(firsts) > most:
        both, sizes = shared[firsts, seconds], shared.diagonal()
        unions = np.where(both > 0, sizes[firsts] + sizes[seconds] - both, 1)
        chosen = np.argsort(-both / unions, kind="stable")[:most]
        firsts, seconds = firsts[chosen], seconds[chosen]
    return tuple(map(overlap, firsts.tolist(), seconds.tolist()))


def votes(rules: RuleSet, tally: CaseTally) -> tuple[Votes, ...]:
    table = tally.tables["votes"]
    voters, weights = table.keys["votes"], table["weight"]
    cases = np.bincount(voters, weights, len(rules.rules) + 1)
    correct = np.bincount(voters, weights * table.keys["right"])
    conflicts = np.bincount(voters, weights * table.keys["conflict"])
    return tuple(
        Votes(int(n), amount(cases[n]), amount(correct[n]), amount(conflicts[n]))
        for n in np.flatnonzero(cases)
    )
