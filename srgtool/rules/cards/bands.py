"""A card as people print one: for each attribute, the points of each band of its values."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError
from srgtool.rules.binding.implied_types import implied_attribute
from srgtool.rules.conditions import (
    All,
    AnyOf,
    Arc,
    Bound,
    BoundOp,
    Condition,
    Has,
    In,
    Missing,
    Not,
    clauses_of,
    conjunction,
)
from srgtool.rules.formats.condition_text import condition_text
from srgtool.rules.formats.words import word
from srgtool.rules.level_masks import positions_of
from srgtool.rules.masks import matches
from srgtool.rules.scorecard import BandCounts, PerUnit, PointRule, Scorecard, by_attribute
from srgtool.rules.summary import ValueSummary
from srgtool.scheme.cases import MISSING, Cases, Categories, Numbers, TypedColumn
from srgtool.scheme.measurement import CATEGORICAL, ORDERED, Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.numerals import number_text

Floats = NDArray[np.float64]
Points = tuple[float, ...]  # one number, or with softmax one for each class

_OTHER, _GAP = "any other", "missing"
_FEW_VALUES = 6  # each of so many has a band of its own
# Adds up what a task gives for each batch of a table, of which it reads these attributes.
TableTotal = Callable[[Callable[[Cases], Floats], Sequence[str]], Floats]

_FEWEST_FOR_A_MEAN = 3  # that of fewer rows would give away someone's own amount


@dataclass(frozen=True)
class Band:
    label: str
    when: Condition
    points: Points
    per: PerUnit | None = None  # the points are then for each unit
    cases: int | None = None
    rate: float | None = None  # the share of the card's class among them, or their mean amount


@dataclass(frozen=True)
class Block:
    """The bands of one attribute, of which a case is in one. Or else one rule that stands alone.

    A case in no band, such as one with a gap where training had none, gets no points.
    """

    name: str
    attributes: tuple[str, ...]
    bands: tuple[Band, ...]
    exclusive: bool = True
    ordered: bool = False  # its bands, but for codes and gaps, go from low values to high

    def additions(self, gaps: bool = False) -> Floats:
        """What it can add, as [way, column of points]. `gaps`: also to a case in no band."""
        added = [np.multiply(b.points, units) for b in self.bands for units in _ends(b.per)]
        last = self.bands[-1].when
        if (gaps and not isinstance(last, Missing)) if self.exclusive else last != All(()):
            added.append(np.zeros_like(added[0]))
        return np.array(added)


def _ends(per: PerUnit | None) -> list[float]:
    if per is None:
        return [1.0]
    return [end - per.centre for end in (per.low, per.high, per.gap) if math.isfinite(end)]


def blocks_of(card: Scorecard) -> list[Block]:
    """In the order of the card's text. They have cases and rates if the card has band counts."""
    blocks = []
    for names, group in groupby(by_attribute(card.rules, card.scheme), lambda r: r.attributes):
        rules = list(group)
        banded = [rule for rule in rules if len(names) == 1 and _is_banded(rule)]
        if attribute := _attribute(card, names[0], banded) if banded else None:
            bands, ordered = tuple(_bands(card, attribute, banded)), attribute.measured in ORDERED
            blocks.append(Block(names[0], names, bands, ordered=ordered))
        blocks += [_alone(card, rule) for rule in rules if not (attribute and rule in banded)]
    counts = card.band_counts.bands if card.band_counts else {}

    def counted(band: Band) -> Band:
        cases, rate = counts.get(condition_text(band.when), (None, None))
        return replace(band, cases=cases, rate=rate)

    return [replace(block, bands=tuple(map(counted, block.bands))) for block in blocks]


def typical_blocks(card: Scorecard) -> tuple[Floats, list[Block]]:
    """The points that every case starts with, and the blocks told against a typical case.

    The band of the median, or else the fullest, has 0. Without band counts nothing moves.
    """
    start, blocks = np.zeros(len(card.intercept)), []
    for block in blocks_of(card):
        filled = [band for band in block.bands if not isinstance(band.when, Missing)]
        sizes = np.array([0, *(band.cases or 0 for band in filled)])
        typical = (
            np.searchsorted(sizes.cumsum(), sizes.sum() / 2) if block.ordered else sizes.argmax()
        )
        if block.exclusive and typical and any(own := filled[typical - 1].points):
            # The cells that had no band, as they got nothing, now need one.
            rest = Not(AnyOf(tuple(band.when for band in block.bands)))
            labels = [band.label for band in block.bands]
            unnamed = [_OTHER] * (not block.ordered) + [_GAP]
            label = ", or ".join(text for text in unnamed if text not in labels)
            bands = (*block.bands, *[Band(label, rest, (0.0,) * len(own))] * bool(label))
            moved = (replace(b, points=_tidy(np.subtract(b.points, own))) for b in bands)
            start, block = start + own, replace(block, bands=tuple(moved))
        blocks.append(block)
    return start, blocks


def total_range(card: Scorecard) -> tuple[float, float]:
    """No total lies outside these. Only rules on one attribute are known to exclude each other."""
    added = [block.additions(gaps=True)[:, 0].tolist() for block in blocks_of(card)]
    return sum(map(min, added), 0.0), sum(map(max, added), 0.0)


def span_label(
    low: float,
    high: float,
    closed: tuple[bool, bool],
    whole: bool = False,
    spell: Callable[[float], str] = number_text,
) -> str:
    """`up to 1`, `2 to 6`, `over 6 to under 7.5` or `over 25`. `closed`: each end belongs to it."""
    if low == -math.inf:
        return "any" if high == math.inf else f"{'up to' if closed[1] else 'under'} {spell(high)}"
    if high == math.inf:
        return f"{spell(low)} or more" if closed[0] else f"over {spell(low)}"
    if whole:
        first = math.ceil(low) if closed[0] else math.floor(low) + 1
        last = math.floor(high) if closed[1] else math.ceil(high) - 1
        if first <= last:
            low, high, closed = float(first), float(last), (True, True)
    if low == high:
        return spell(low)
    return f"{'over ' * (not closed[0])}{spell(low)} to {'under ' * (not closed[1])}{spell(high)}"


def _is_banded(rule: PointRule) -> bool:
    """A cell may have any number of words or answers, so these fall into no bands."""
    return not rule.per and not any(isinstance(clause, Has) for clause in clauses_of(rule.when))


def _attribute(card: Scorecard, name: str, rules: Sequence[PointRule]) -> Attribute | None:
    """None where a typed card does not say how the values are ordered."""
    clauses = [clause for rule in rules for clause in clauses_of(rule.when)]
    attribute = card.scheme.find(name) if card.scheme else None
    with suppress(InputError):
        attribute = attribute or implied_attribute(name, clauses)
        if attribute is not None:
            _points(rules, _column(attribute, attribute.levels, []))
            return attribute
    return None


def _column(attribute: Attribute, levels: Sequence[str], places: Sequence[float]) -> TypedColumn:
    """Made-up cells, and last a gap."""
    if attribute.measured in CATEGORICAL:
        return Categories(attribute, tuple(levels), np.append(np.arange(len(levels)), MISSING))
    return Numbers(attribute, np.array([*places, np.nan]))


def _masks(rules: Sequence[PointRule], column: TypedColumn) -> NDArray[np.bool_]:
    """[cell, rule]"""
    cases = Cases(Scheme(), {column.attribute.name: column}, len(column.missing))
    return np.array([matches(rule.when, cases) for rule in rules]).T


def _points(rules: Sequence[PointRule], column: TypedColumn) -> list[Points]:
    sums = _masks(rules, column) @ np.array([rule.points for rule in rules], dtype=np.float64)
    return list(map(_tidy, sums))


def _tidy(sums: Floats) -> Points:
    return tuple(float(f"{number:.12g}") + 0.0 for number in sums.tolist())


def _alone(card: Scorecard, rule: PointRule) -> Block:
    names = rule.attributes
    label = "" if rule.when == All(()) else condition_text(rule.when, card.scheme)
    if len(names) == 1:
        name, label = names[0], label.removeprefix(f"{word(names[0])} ")
    elif any(isinstance(part, AnyOf) for part in conjunction([rule.when]).parts):
        name = "Either"
    else:
        name = {0: "Always", 2: "Both"}.get(len(names), "All of")
    return Block(name, names, (Band(label, rule.when, rule.points, rule.per),), exclusive=False)


def _bands(card: Scorecard, attribute: Attribute, rules: Sequence[PointRule]) -> Iterator[Band]:
    name = attribute.name
    summary = card.training.columns.get(name) if card.training else None
    counted_whole = card.band_counts is not None and name in card.band_counts.whole
    whole = counted_whole or attribute.type is Measurement.ABSOLUTE
    if attribute.measured in CATEGORICAL:
        seen = summary.values if isinstance(summary, ValueSummary) and summary.whole else ()
        yield from _value_bands(attribute, rules, (*attribute.levels, *seen))
    elif attribute.measured is Measurement.CYCLICAL:
        yield from _arc_bands(attribute, rules, whole)
    else:
        yield from _number_bands(attribute, rules, whole)
    for code in attribute.special:
        (own,) = _points(rules, Numbers.of(attribute, np.array([code])))
        yield Band(f"code {number_text(code)}", In(name, (number_text(code),)), own)
    gap = _points(rules, _column(attribute, attribute.levels, []))[-1]
    if any(gap) or (summary and summary.gaps):
        yield Band(_GAP, Missing(name), gap)


def _value_bands(
    attribute: Attribute, rules: Sequence[PointRule], known: Sequence[str]
) -> Iterator[Band]:
    name, lists = attribute.name, (c for r in rules for c in clauses_of(r.when))
    listed = (value for clause in lists if isinstance(clause, In) for value in clause.values)
    named = [level for value in listed for level in attribute.similar.get(value, (value,))]
    levels = list(dict.fromkeys((*known, *named)))
    *points, unseen, _ = _points(rules, _column(attribute, [*levels, "\0"], []))
    scored, ordered = list(zip(levels, points, strict=True)), attribute.measured in ORDERED
    if not ordered:
        scored.sort(key=lambda pair: pair[1], reverse=True)
    few = len(levels) <= _FEW_VALUES
    # Among many names, those that score as an unknown one does need not be listed.
    shown = [pair for pair in scored if few or ordered or pair[1] != unseen]
    for _, group in groupby(shown, lambda pair: pair if few else pair[1]):
        values, (own, *_) = zip(*group, strict=True)
        label = f"{values[0]} to {values[-1]}" if ordered and values[2:] else ", ".join(values)
        yield Band(label, In(name, values), own)
    if len(shown) < len(levels) or any(unseen) or attribute.partial:
        taken = tuple(level for level, _ in shown)
        yield Band(_OTHER, In(name, taken, True) if taken else Missing(name, True), unseen)


def _number_bands(attribute: Attribute, rules: Sequence[PointRule], whole: bool) -> Iterator[Band]:
    name, clauses = attribute.name, [c for rule in rules for c in clauses_of(rule.when)]
    bounds = {attribute.to_number(c.value): c.value for c in clauses if isinstance(c, Bound)}
    ends = [-math.inf, *sorted(bounds), math.inf]
    # Each stretch between two bounds, and each bound itself.
    pieces = [piece for low, high in pairwise(ends) for piece in ((low, low), (low, high))][1:]
    places = [low if low == high else math.nextafter(low, high) for low, high in pieces]
    points = _points(rules, _column(attribute, (), places))
    for own, group in groupby(zip(pieces, points, strict=False), lambda pair: pair[1]):
        run = [piece for piece, _ in group]
        low, high = run[0][0], run[-1][1]
        closed = run[0][1] == low, run[-1][0] == high
        ops: tuple[BoundOp, BoundOp] = ">=" if closed[0] else ">", "<=" if closed[1] else "<"
        sides = zip((low, high), ops, strict=True)
        parts = tuple(Bound(name, op, bounds[end]) for end, op in sides if end in bounds)
        label = span_label(low, high, closed, whole, attribute.spell)
        yield Band(label, All(parts or (Missing(name, True),)), own)


def _arc_bands(attribute: Attribute, rules: Sequence[PointRule], whole: bool) -> Iterator[Band]:
    """One for all the places on the dial that match the same rules."""
    period = attribute.period or math.inf
    arcs = [c for rule in rules for c in clauses_of(rule.when) if isinstance(c, Arc)]
    written = {end % period: end for arc in arcs for end in (arc.start, arc.end)} or {0.0: 0.0}
    ends = sorted(written)
    pieces = [
        piece
        for low, high in pairwise([*ends, ends[0] + period])
        for piece in ((low, low), (low, high))
        if not (whole and piece[1] - piece[0] == 1)
    ]
    masks = _masks(rules, _column(attribute, (), [sum(piece) / 2 % period for piece in pieces]))
    matched = list(zip(pieces, map(tuple, masks.tolist()), strict=False))
    runs = [(key, [piece for piece, _ in run]) for key, run in groupby(matched, lambda m: m[1])]
    if len(runs) > 1 and runs[0][0] == runs[-1][0]:  # the two meet at the start of the dial
        key, first = runs.pop(0)
        runs[-1][1].extend((low + period, high + period) for low, high in first)

    def spell(place: float) -> str:
        place = written.get(place % period, place % period)
        names = (attribute.point_name(each) for each in (place, place or period))
        return next(filter(None, names), None) or attribute.spell(place)

    labels: dict[tuple[bool, ...], list[str]] = {}
    for key, run in runs:
        closed = run[0][0] == run[0][1], run[-1][0] == run[-1][1]
        labels.setdefault(key, []).append(span_label(run[0][0], run[-1][1], closed, whole, spell))
    for key, spans in labels.items():
        tests = (rule.when if met else Not(rule.when) for rule, met in zip(rules, key, strict=True))
        own = np.array(key) @ np.array([rule.points for rule in rules], dtype=np.float64)
        when = All((*tests, Missing(attribute.name, True)))
        yield Band(", ".join(spans), when, _tidy(own))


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
