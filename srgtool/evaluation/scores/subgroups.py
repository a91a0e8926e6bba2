"""The scores for each value of a column, to see whether a model treats some groups worse."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from srgtool.evaluation.scores.quantity_scores import quantity_scores
from srgtool.evaluation.scores.ratios import Amount, amount, rate_of, share
from srgtool.evaluation.scores.sums import Sums
from srgtool.evaluation.scores.tally import CaseTally
from srgtool.scheme.infer.ordering import by_alphabet, known_order

# A group with fewer rows is too small to judge, and is pooled.
FEWEST_TO_JUDGE = 30
# A pool with fewer rows could identify people. It joins the smallest group, since if it were only
# left out, the totals would still give it away.
FEWEST_TO_SHOW = 10
GAP_NAME = "(missing)"

Rate = float | None


@dataclass(frozen=True)
class GroupScore:
    group: str
    pooled: int  # how many small groups it takes in; they are never named
    rows: int
    cases: Amount
    share: Rate


@dataclass(frozen=True)
class GroupRates(GroupScore):
    """All but the accuracy are about one class, and are None where there is no such class."""

    accuracy: Rate
    accuracy_low: Rate
    accuracy_high: Rate
    base_rate: Rate = None
    base_rate_low: Rate = None
    base_rate_high: Rate = None
    flagged_rate: Rate = None
    flagged_rate_low: Rate = None
    flagged_rate_high: Rate = None
    false_positive_rate: Rate = None
    false_positive_rate_low: Rate = None
    false_positive_rate_high: Rate = None
    false_negative_rate: Rate = None
    false_negative_rate_low: Rate = None
    false_negative_rate_high: Rate = None


@dataclass(frozen=True)
class GroupErrors(GroupScore):
    mean: float | None = None
    bias: float | None = None
    bias_low: float | None = None
    bias_high: float | None = None
    mae: float | None = None
    rmse: float | None = None


def group_scores(tally: CaseTally, positive: str | None) -> tuple[GroupScore, ...]:
    """In the order of the groups' values, with gaps and then the pool last."""
    outcomes = tally.tables["outcomes"]
    whole = amount(outcomes.total("weight"))
    scores: list[GroupScore] = []
    for name, pooled, members in _pools(tally):
        own = outcomes.take(np.isin(outcomes.keys["group"], members))
        cases = amount(own.total("weight"))
        size = name, pooled, int(own.total("rows")), cases, share(cases, whole)
        if not tally.is_quantity:
            scores.append(GroupRates(*size, *_rates(own, tally, positive)))
        elif (q := quantity_scores(own, tally.centre)) is None:
            scores.append(GroupErrors(*size))
        else:
            scores.append(
                GroupErrors(*size, q.mean, q.bias, q.bias_low, q.bias_high, q.mae, q.rmse)
            )
    return tuple(scores)


def _rates(cases: Sums, tally: CaseTally, positive: str | None) -> Iterator[Rate]:
    yield from rate_of(cases.take(cases.keys["true"] == cases.keys["given"]), cases)
    if positive is None:
        return
    about = tally.classes.index(positive) if positive in tally.classes else len(tally.classes)
    true, flagged = cases.keys["true"] == about, cases.keys["given"] == about
    yield from rate_of(cases.take(true), cases)
    yield from rate_of(cases.take(flagged), cases)
    yield from rate_of(cases.take(flagged & ~true), cases.take(~true))
    yield from rate_of(cases.take(true & ~flagged), cases.take(true))


def _pools(tally: CaseTally) -> list[tuple[str, int, list[int]]]:
    """Each line's name, how many small groups it pools, and the groups in it."""
    outcomes = tally.tables["outcomes"]
    # A row of no weight adds nothing to a rate, so it hides nobody.
    counted = outcomes["rows"] * (outcomes["weight"] > 0)
    rows = np.bincount(outcomes.keys["group"], counted, len(tally.groups))
    occurring = np.unique(outcomes.keys["group"]).tolist()
    small = [number for number in occurring if rows[number] < FEWEST_TO_JUDGE]
    large = {tally.groups[n]: n for n in occurring if rows[n] >= FEWEST_TO_JUDGE}
    names = [name for name in large if name]
    names = (known_order(names, tally.by or "") if names else None) or by_alphabet(names)
    pools = [(name or GAP_NAME, 0, [large[name]]) for name in (*names, "") if name in large]
    if not small:
        return pools
    others = f"{len(small):,} small group{'s' * (len(small) > 1)}"
    if rows[small].sum() >= FEWEST_TO_SHOW or not pools:
        return [*pools, (f"({others})", len(small), small)]
    host = min(range(len(pools)), key=lambda position: rows[pools[position][2][0]])
    name, _, members = pools[host]
    pools[host] = f"{name} (+ {others})", len(small), members + small
    return pools
