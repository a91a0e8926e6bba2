"""Counts the rows in each band of a card, and how many of them have its class."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from srgtool.rules.cards.bands import Floats, blocks_of
from srgtool.rules.conditions import Condition
from srgtool.rules.formats.condition_text import condition_text
from srgtool.rules.level_masks import positions_of
from srgtool.rules.masks import matches
from srgtool.rules.scorecard import BandCounts, Scorecard
from srgtool.scheme.cases import Cases, Numbers

# Adds up what a task gives for each batch of a table, of which it reads these attributes.
TableTotal = Callable[[Callable[[Cases], Floats], Sequence[str]], Floats]

_FEWEST_FOR_A_MEAN = 3  # that of fewer rows would give away someone's own amount


def with_band_counts(
    card: Scorecard,
    cases: Cases,
    counts: NDArray[np.integer] | None = None,
    total: TableTotal | None = None,
) -> Scorecard:
    """`counts`: how many rows each case stands for. With `total` the cases are only a sample."""
    whole = tuple(
        name
        for name in card.attributes
        if isinstance(column := cases.columns[name], Numbers) and not (column.values % 1 > 0).any()
    )
    card = replace(card, band_counts=BandCounts({}, whole))
    conditions = [band.when for block in blocks_of(card) for band in block.bands]
    task = partial(_sums, conditions, card.classes[1] if card.link == "logit" else None)
    sums = task(cases, counts) if total is None else total(task, card.attributes)
    bands = {}
    for when, (rows, weight, outcome) in zip(conditions, sums.tolist(), strict=True):
        rated = card.link == "logit" or (not card.classes and rows >= _FEWEST_FOR_A_MEAN)
        rate = float(f"{outcome / weight:.6g}") if rated and weight else None
        bands[condition_text(when)] = int(rows), rate
    return replace(card, band_counts=BandCounts(bands, whole))


def _sums(
    conditions: Sequence[Condition],
    label: str | None,
    cases: Cases,
    counts: NDArray[np.integer] | None = None,
) -> Floats:
    """For each condition: its rows that have a target, their weight, and their weighted outcome."""
    outcomes, known = np.zeros(cases.rows), np.ones(cases.rows, dtype=bool)
    if (quantity := cases.quantity) is not None:
        outcomes, known = np.nan_to_num(quantity.values), ~quantity.missing
    elif (target := cases.target) is not None:
        outcomes[target.codes == positions_of(target.levels).get(label or "", -2)] = 1
        known = ~target.missing
    rows = known * (1 if counts is None else counts)
    weights = rows if cases.weights is None else known * cases.weights
    parts = np.array([rows, weights, weights * outcomes], dtype=np.float64)
    return np.array([parts @ matches(when, cases) for when in conditions]).reshape(-1, 3)
