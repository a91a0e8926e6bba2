"""What a card predicts: its link, and how its total is read once the rules have their points."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from srgtool.errors import UsageError, counted, quoted
from srgtool.notes import warn
from srgtool.points import tuning
from srgtool.points.glm import OrdinalResponse, Response
from srgtool.rules.cards.bands import total_range
from srgtool.rules.level_masks import positions_of
from srgtool.rules.scorecard import CreditScale, Link, Scorecard, rest_name
from srgtool.rules.training_counts import answers_of
from srgtool.scheme.cases import Cases, Numbers
from srgtool.scheme.measurement import Measurement
from srgtool.training.cuts import Floats
from srgtool.training.limits import reaches
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.training_cases import TrainingCases
from srgtool.training.rows.weights import exact_weights, true_weights

MOST_CLASSES = 100

Range = tuple[float, float]


@dataclass(frozen=True)
class CardTarget:
    """A quantity is learnt as `(value - centre) / spread`, from the values `within` a range."""

    link: Link
    risk: int | None = None  # with logit, the class
    centre: float = 0.0
    spread: float = 1.0
    within: Range = (-math.inf, math.inf)

    def response(self, training: TrainingCases, weights: Floats) -> Response:
        if (quantity := training.cases.quantity) is not None:
            held = np.clip(quantity.values, *self.within)
            weights = np.where(held == quantity.values, weights, 0.0)
            return Response(self.link, (held[None] - self.centre) / self.spread, weights)
        classes = np.arange(len(training.classes)) if self.risk is None else np.array([self.risk])
        if self.link == "ordinal":
            above = training.labels > classes[:-1, None]
            return OrdinalResponse(self.link, above.astype(float), weights)
        return Response(self.link, (training.labels == classes[:, None]).astype(float), weights)


def plausible_range(training: TrainingCases) -> Range:
    """That of a quantity without its wild values, such as a rent of 999999.

    They are few, and lie many times as far from the median as any of the rest.
    """
    quantity, ends = training.cases.quantity, [math.inf, math.inf]
    if quantity is None:
        return -math.inf, math.inf
    rows = training.counts.sum()
    if rows >= tuning.OUTLIERS_FROM and not quantity.attribute.trusted:
        order = np.argsort(quantity.values)
        values, counts = quantity.values[order], training.counts[order]
        median = values[np.searchsorted(np.cumsum(counts), rows / 2)]
        for side, way in enumerate((1, -1)):
            far, beyond = np.abs(values - median)[::way], np.cumsum(counts[::way])[:-1]
            few, many = tuning.WILD_TIMES
            times = np.where(beyond < tuning.FEWEST_ROWS, few, many)
            rest = np.maximum(far[1:], np.quantile(far, 0.9))
            rare = beyond <= max(1, tuning.WILD_SHARE * rows)
            wild = np.flatnonzero((far[:-1] > times * rest) & (rest > 0) & rare)
            if len(wild):
                ends[side] = float(-way * median + (far[wild[-1]] + rest[wild[-1]]) / 2)
    return -ends[0], ends[1]


def targets_of(
    training: TrainingCases, options: MiningOptions, weights: Floats, ends: Range
) -> list[CardTarget]:
    """The links to try. A card to keep has its own class, and one to refit its own link."""
    kept = options.kept_card
    if (quantity := training.cases.quantity) is not None:
        targets = _quantity_targets(quantity, weights, ends)
        same = [each for each in targets if options.refit and kept and each.link == kept.link]
        return same or targets
    sought = kept.sought if kept and options.target_class is None else options.target_class
    if sought is not None:
        return [CardTarget("logit", training.class_number(sought))]
    if len(training.classes) == 2:
        first, second = np.bincount(training.labels, weights)
        return [CardTarget("logit", int(second <= first))]
    assert training.cases.target is not None
    attribute = training.cases.target.attribute
    ranked = attribute.level_positions.keys() >= set(training.classes)
    ordered = ranked and attribute.measured is Measurement.ORDINAL
    ordered = ordered and not (kept and kept.link == "softmax")
    flags = {
        "--min-recall": options.min_recall,
        "--pdo": options.pdo,
        "--monotone": options.monotone and not ordered,
    }
    if flag := next((flag for flag, given in flags.items() if given), None):
        raise UsageError(
            f"{flag} is about one class, and {quoted(attribute.name)} has several.",
            "Name it with --class.",
        )
    if len(training.classes) > MOST_CLASSES:
        raise UsageError(
            f"{quoted(attribute.name)} has {len(training.classes):,} classes, and a card holds "
            f"{MOST_CLASSES}.",
            "Name one with --class, or give --model list.",
        )
    return [CardTarget("ordinal" if ordered else "softmax")]


def _quantity_targets(quantity: Numbers, weights: Floats, ends: Range) -> list[CardTarget]:
    """Only a quantity with a true zero has ratios, which `log` needs."""
    centre = float(np.average(quantity.values, weights=weights))
    spread = math.sqrt(np.average((quantity.values - centre) ** 2, weights=weights))
    targets = [CardTarget("identity", centre=centre, spread=spread, within=ends)]
    ratios = quantity.attribute.type in (Measurement.RATIO, Measurement.ABSOLUTE)
    if ratios and quantity.values.min() > 0:
        targets.append(CardTarget("log", spread=centre, within=ends))
    return targets


def credit_scale(options: MiningOptions) -> CreditScale | None:
    """A card to refit keeps its own."""
    kept = options.kept_card.credit if options.refit and options.kept_card else None
    pdo = options.pdo or (kept and kept.pdo)
    if not pdo:
        if options.base is not None:
            raise UsageError("--base places a credit scale.", "Give --pdo too, such as --pdo 20.")
        return None
    return CreditScale(pdo, *(options.base or ((kept.score, kept.odds) if kept else ())))


def with_bounds(card: Scorecard, training: TrainingCases) -> Scorecard:
    """A quantity keeps to its side of 0, and within the ends of a scale such as 1 to 5 stars."""
    quantity = training.cases.quantity
    assert quantity is not None
    least, most = float(quantity.values.min()), float(quantity.values.max())

    def is_end(value: float) -> bool:
        rows = training.counts[quantity.values == value].sum()
        piled = rows >= max(tuning.PILE_ROWS, tuning.PILE_SHARE * training.counts.sum())
        return bool(piled) and value.is_integer()

    low = least if is_end(least) else 0.0 if least >= 0 else -math.inf
    high = most if is_end(most) else 0.0 if most <= 0 else math.inf
    if least >= 0 and most <= 100 and quantity.attribute.unit == "%":
        high = min(high, 100.0)
    elif least >= 0 and 0.9 <= most <= 1:
        high = 1.0
    reached = card.read(np.array(total_range(card))[:, None]).amounts
    assert reached is not None
    ends = low if reached[0] < low else -math.inf, high if reached[1] > high else math.inf
    return replace(card, bounds=ends if any(map(math.isfinite, ends)) else None)


def with_classes(
    card: Scorecard, training: TrainingCases, options: MiningOptions, target: CardTarget
) -> Scorecard:
    """With their costs, which put the cut-off where `--class-weight` and `--min-recall` ask."""
    classes = training.classes
    sizes, costs = (
        np.bincount(training.labels, exact_weights(training, given)).astype(np.float64)
        for given in (None, options.class_weight)
    )
    costs = costs / sizes
    if target.risk is not None:
        others = np.arange(len(classes)) != target.risk
        costs = np.array([np.average(costs[others], weights=sizes[others]), costs[target.risk]])
        if options.class_weight == "balanced":
            costs = 1 / np.array([sizes[others].sum(), sizes[target.risk]])
        risk = classes[target.risk]
        rest = classes[1 - target.risk] if len(classes) == 2 else rest_name(risk)
        card, classes = replace(card, against_rest=len(classes) > 2), (rest, risk)
    card, kept = replace(card, classes=classes), options.kept_card if options.refit else None
    if options.min_recall:
        cost = _cost_for_recall(card, training, options.min_recall)
        costs = np.array([1, max(cost, costs[1] / costs[0]) if options.class_weight else cost])
    elif not options.class_weight and kept and kept.classes == classes:
        costs = np.array(kept.costs or costs)
    relative = tuple(float(f"{cost:.6g}") for cost in costs / costs.min())
    return replace(card, costs=relative if max(relative) > 1 else None)


def _cost_for_recall(card: Scorecard, training: TrainingCases, floor: float) -> float:
    """The cost of a miss that puts the cut-off just under the highest total that will do."""
    task = partial(_totals_by_class, card)
    if training.whole is None:
        tally = task(training.cases, true_weights(training))
    else:
        tally = training.whole.total(task, card.attributes)
    totals = sorted({total for total, _ in tally}, reverse=True)
    found = np.cumsum([tally[total, True] for total in totals])
    cutoff = totals[int(reaches(found, found[-1], floor).argmax())]
    if cutoff == totals[-1]:
        warn(
            f"To find {100 * floor:.4g}% of {quoted(card.classes[1])}, a card of "
            f"{counted(len(card.rules), 'rule')} must flag every case.\n"
            "Lower --min-recall. `srg eval --section cutoffs` shows what each cut-off finds."
        )
    return math.exp(-card.intercept[0] - card.unit * (cutoff - 0.5))


def _totals_by_class(
    card: Scorecard, cases: Cases, weights: Floats | None = None
) -> Counter[tuple[float, bool]]:
    """The weight of the cases with each total, by whether they have the card's class."""
    totals, target = answers_of(card, cases).totals, cases.target
    assert totals is not None and target is not None
    own = target.codes == positions_of(target.levels)[card.classes[1]]
    keys, inverse = np.unique(2 * totals[:, 0] + own, return_inverse=True)
    sums = np.bincount(inverse, cases.weights if weights is None else weights)
    return Counter({(k // 2, k % 2 == 1): n for k, n in zip(keys.tolist(), sums, strict=True)})
