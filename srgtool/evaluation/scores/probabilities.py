"""How well a model's probabilities rank the cases, and how true they are."""

from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

import numpy as np

from srgtool.evaluation.scores.ratios import Amount, amount, rate_of
from srgtool.evaluation.scores.sums import Floats, Ints, Sums, summed
from srgtool.evaluation.scores.tally import CaseTally

SHARES_FLAGGED = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
_BANDS = 10
# A class that the model has never met would have an infinite loss. This is scikit-learn's floor.
_LEAST = float(np.finfo(np.float64).eps)
_HALF = int(np.array(0.5).view(np.int64))


def probability_keys(probabilities: Floats) -> Ints:
    """Whole numbers in the same order, which keep as many digits near 1 as near 0."""
    bits = np.minimum(probabilities, 1 - probabilities).view(np.int64)
    return np.where(probabilities <= 0.5, bits, 2 * _HALF - bits)


def _probabilities(keys: Ints, dropped: int) -> Floats:
    middles = np.minimum((keys << dropped) + (1 << dropped >> 1), 2 * _HALF)
    nearer_end = np.minimum(middles, 2 * _HALF - middles).view(np.float64)
    return np.where(middles <= _HALF, nearer_end, 1 - nearer_end)


@dataclass(frozen=True)
class Gain:
    """What flagging the likeliest cases would catch. Cases that tie are flagged in proportion."""

    label: str
    flagged: float  # share of all cases
    caught: float  # share of the class
    precision: float
    lift: float
    threshold: float  # the lowest probability that is flagged


@dataclass(frozen=True)
class CalibrationBand:
    """About a tenth of the cases, with neighbouring probabilities."""

    label: str
    low: float
    high: float
    cases: Amount
    predicted: float
    observed: float | None
    observed_low: float | None
    observed_high: float | None


@dataclass(frozen=True, eq=False)
class ClassRanking:
    """One class against the rest. The arrays have an entry a probability, the highest first."""

    label: str
    table: Sums  # by `step`, a position in the arrays, and `hit`
    probabilities: Floats
    hits: Floats  # shares of all cases
    misses: Floats

    @property
    def rate(self) -> float:
        return float(self.hits.sum())

    @property
    def auc(self) -> float | None:
        if not (self.hits.any() and self.misses.any()):
            return None
        above = np.cumsum(self.hits) - self.hits / 2
        return min(1.0, float((self.misses * above).sum() / self.rate / self.misses.sum()))

    @property
    def average_precision(self) -> float | None:
        if not self.hits.any():
            return None
        precisions = np.cumsum(self.hits) / np.cumsum(self.hits + self.misses)
        return min(1.0, float((self.hits * precisions).sum() / self.rate))

    @property
    def brier(self) -> float:
        chances = self.probabilities
        return float((self.hits * (1 - chances) ** 2 + self.misses * chances**2).sum())

    @property
    def gains(self) -> list[Gain]:
        if not self.hits.any():
            return []
        flagged, caught = np.cumsum(self.hits + self.misses), np.cumsum(self.hits)
        found = np.interp(SHARES_FLAGGED, [0, *flagged / flagged[-1]], [0, *caught / caught[-1]])
        last = np.searchsorted(flagged / flagged[-1], np.array(SHARES_FLAGGED) - 1e-12)
        rows = zip(SHARES_FLAGGED, found.tolist(), self.probabilities[last].tolist(), strict=True)
        return [
            Gain(self.label, part, got, min(1.0, got * self.rate / part), got / part, threshold)
            for part, got, threshold in rows
        ]

    @property
    def calibration(self) -> list[CalibrationBand]:
        sizes = self.hits + self.misses
        numbers = np.minimum((np.cumsum(sizes) - sizes / 2) * _BANDS, _BANDS - 1).astype(np.intp)
        table = self.table.by(band=numbers[self.table.keys["step"]], hit=self.table.keys["hit"])
        bands = []
        for number in np.unique(numbers)[::-1].tolist():
            chances, cases = self.probabilities[numbers == number], table.where(band=number)
            bands.append(
                CalibrationBand(
                    self.label,
                    float(chances[-1]),
                    float(chances[0]),
                    amount(cases.total("weight")),
                    float(np.average(chances, weights=sizes[numbers == number])),
                    *rate_of(cases.where(hit=1), cases),
                )
            )
        return bands


def class_ranking(tally: CaseTally, label: str) -> ClassRanking:
    about = tally.classes.index(label) if label in tally.classes else -1
    ranked, outcomes = tally.tables["ranking"].where(about=about), tally.tables["outcomes"]
    ranked = ranked.by(hit=ranked.keys["hit"], probability=ranked.keys["probability"])
    # A model that has never met the class gave it nothing, so those cases are what is left over.
    left = summed(
        [outcomes.by(hit=outcomes.keys["true"] == about), -ranked.by(hit=ranked.keys["hit"])]
    )
    left = left.take(left["rows"] > 1e-6)
    zeros = np.zeros(len(left), dtype=np.int64)
    table = summed(
        [ranked, Sums({**left.keys, "probability": zeros}, left.amounts, ranked.dropped)]
    )
    table = table.take(table["weight"] > 0)
    keys, steps = np.unique(-table.keys["probability"].astype(np.int64), return_inverse=True)
    table = table.by(step=steps, hit=table.keys["hit"])
    shares = np.zeros((2, len(keys)))
    shares[table.keys["hit"], table.keys["step"]] = table["weight"] / table.total("weight")
    probabilities = _probabilities(-keys, ranked.dropped["probability"])
    return ClassRanking(label, table, probabilities, shares[1], shares[0])


@dataclass(frozen=True, eq=False)
class ProbabilityScores:
    """Of one class against the rest, or with several rankings of all the classes together."""

    rankings: tuple[ClassRanking, ...]

    @property
    def auc(self) -> float | None:
        return _mean([ranking.auc for ranking in self.rankings])

    @property
    def average_precision(self) -> float | None:
        return _mean([ranking.average_precision for ranking in self.rankings])

    @property
    def brier(self) -> float:
        return sum(ranking.brier for ranking in self.rankings)

    @property
    def log_loss(self) -> float:
        loss = sum(_loss(r.hits, r.probabilities) for r in self.rankings)
        only = self.rankings[0]
        return loss + (_loss(only.misses, 1 - only.probabilities) if len(self.rankings) == 1 else 0)

    @property
    def baseline_brier(self) -> float:
        """Of giving every case the classes' shares, as is `baseline_log_loss`."""
        return sum(max(0.0, ranking.rate * (1 - ranking.rate)) for ranking in self.rankings)

    @property
    def baseline_log_loss(self) -> float:
        rates = [ranking.rate for ranking in self.rankings]
        shares = np.array(rates if len(rates) > 1 else [rates[0], max(0.0, 1 - rates[0])])
        return _loss(shares, shares)

    @cached_property
    def gains(self) -> tuple[Gain, ...]:
        return tuple(gain for ranking in self.rankings for gain in ranking.gains)

    @cached_property
    def calibration(self) -> tuple[CalibrationBand, ...]:
        return tuple(band for ranking in self.rankings for band in ranking.calibration)


def probability_scores(tally: CaseTally, positive: str | None) -> ProbabilityScores | None:
    """None unless the model gave probabilities for every case."""
    if tally.is_quantity or tally.unrated:
        return None
    labels = tally.classes if positive is None else (positive,)
    return ProbabilityScores(tuple(class_ranking(tally, label) for label in labels))


def _loss(shares: Floats, chances: Floats) -> float:
    return abs(float((shares * np.log(np.clip(chances, _LEAST, 1))).sum()))


def _mean(scores: list[float | None]) -> float | None:
    defined = [score for score in scores if score is not None]
    return fmean(defined) if defined else None
