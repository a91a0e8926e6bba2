"""The scores for each value of a column, to see whether a model treats some groups worse."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from srgtool.evaluation.scores.quantity_scores import quantity_scores
from srgtool.evaluation.scores.ratios import Amount, amount, rate_of, share
from srgtool.evaluation.scores.sums import Floats, Sums
from srgtool.evaluation.scores.tally import CaseTally
from srgtool.scheme.infer.ordered_values import by_alphabet, by_number, known_order

# A group with fewer rows is too small to judge, and is pooled.
FEWEST_TO_JUDGE = 30
# A pool with fewer rows could identify people. It joins the smallest group, since if it were only
# left out, the totals would still give it away.
FEWEST_TO_SHOW = 10
GAP_NAME = "(missing)"
_MOST_NUMBERS = 12
_RANGES = 5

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
    rows = np.bincount(outcomes.keys["group"], counted, len(tally.groups)).astype(np.float64)
    lines = {tally.groups[n]: [n] for n in np.unique(outcomes.keys["group"]).tolist()}
    gaps = lines.pop("", None)
    order = known_order(lines, tally.by or "") if lines else None
    lines = {name: lines[name] for name in order or by_alphabet(lines)}
    if tally.by_quantity and len(lines) > _MOST_NUMBERS and by_number(lines):
        lines = _ranges(lines, rows) or lines
    if gaps:
        lines[GAP_NAME] = lines.get(GAP_NAME, []) + gaps
    sizes = {name: rows[members].sum() for name, members in lines.items()}
    pools = [(name, 0, lines[name]) for name in lines if sizes[name] >= FEWEST_TO_JUDGE]
    small = [name for name in lines if sizes[name] < FEWEST_TO_JUDGE]
    if not small:
        return pools
    members = [member for name in small for member in lines[name]]
    others = f"{len(small):,} small group{'s' * (len(small) > 1)}"
    if rows[members].sum() >= FEWEST_TO_SHOW or not pools:
        return [*pools, (f"({others})", len(small), members)]
    host = min(range(len(pools)), key=lambda position: sizes[pools[position][0]])
    name, _, own = pools[host]
    pools[host] = f"{name} (+ {others})", len(small), own + members
    return pools


def _ranges(lines: dict[str, list[int]], rows: Floats) -> dict[str, list[int]] | None:
    """Numbers in order, of which some are too rare to judge, as ranges with about equal rows."""
    names = list(lines)
    sizes = np.array([rows[lines[name]].sum() for name in names])
    if sizes.min() >= FEWEST_TO_JUDGE or sizes.sum() < 2 * FEWEST_TO_JUDGE:
        return None
    least = max(FEWEST_TO_JUDGE, sizes.sum() / (_RANGES + 1))
    starts, filled, left = [0], 0.0, sizes.sum()
    for position, size in enumerate(sizes.tolist()):
        if filled >= least and left >= max(FEWEST_TO_JUDGE, least / 2):
            starts.append(position)
            filled = 0.0
        filled, left = filled + size, left - size
    ranges, short = {}, [f"{float(name):.6g}" if len(name) > 12 else name for name in names]
    ends = {at for start in starts for at in (start - 1, start)}
    shown = short if len({short[at] for at in ends}) == len(ends) else names
    for start, end in pairwise([*starts, len(names)]):
        # The lowest and the highest value may each be one person's.
        name = f"{shown[start]} to {shown[end - 1]}" if end - start > 1 else shown[start]
        if end - start > 1 and len(starts) > 1 and (start == 0 or end == len(names)):
            name = f"{shown[start]} or more" if start else f"up to {shown[end - 1]}"
        ranges[name] = [member for each in names[start:end] for member in lines[each]]
    return ranges
