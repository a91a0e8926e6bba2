"""How well a model's probabilities rank the cases, and how true they are."""

from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from srgtool.evaluation.scores.ratios import (
    Z_95,
    Amount,
    Interval,
    amount,
    independent_count,
    rate_of,
    share,
    student_t,
    unit_totals,
    variance_over_rows,
    variance_over_units,
    wilson_interval,
)
from srgtool.evaluation.scores.sums import Floats, Ints, Sums, summed
from srgtool.evaluation.scores.tally import CaseTally

SHARES_FLAGGED = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
_BANDS = 10
_NEWTON_STEPS = 50
_MOST_CUTOFFS = 20
_RECALLS = (0.5, 0.75, 0.8, 0.85, 0.9, 0.95, 0.99)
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


@dataclass(frozen=True)
class Cutoff:
    """What comes of flagging the cases that have this probability or more."""

    label: str
    threshold: float
    flagged: float  # share of all cases
    recall: float
    specificity: float
    precision: float
    npv: float | None  # of the cases not flagged, the share that is not of the class
    # The hits a case, less the false alarms at the price that this threshold implies.
    net_benefit: float | None
    points: float | None = None  # a scorecard's total from which a case is flagged
    score: float | None = None  # the same on its credit scale, where it is the highest flagged


def auc_influence(steps: NDArray[np.integer], table: Sums) -> tuple[float, Floats]:
    """The AUC of entries by `hit` and `steps`, the likeliest first, and DeLong's part of each."""
    shares, hit = table["weight"] / table.total("weight"), table.keys["hit"] == 1
    hits, misses = (np.bincount(steps, shares * side) for side in (hit, ~hit))
    above = (np.cumsum(hits) - hits / 2) / hits.sum()
    below = 1 - (np.cumsum(misses) - misses / 2) / misses.sum()
    auc = float(misses @ above / misses.sum())
    return auc, np.where(
        hit, (below[steps] - auc) / hits.sum(), (above[steps] - auc) / misses.sum()
    )


@dataclass(frozen=True, eq=False)
class ClassRanking:
    """One class against the rest. The arrays have an entry a probability, the highest first."""

    label: str
    table: Sums  # by `step`, a position in the arrays, `hit`, and perhaps `unit`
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
    def ks(self) -> float | None:
        """The widest gap between the shares of the class and of the others that are flagged."""
        if self.auc is None:
            return None
        return float(
            np.abs(np.cumsum(self.hits / self.rate - self.misses / self.misses.sum())).max()
        )

    @property
    def slope(self) -> float | None:
        """Of a logistic regression of the class on the log odds given. None if it has no end."""
        chances = np.clip(self.probabilities, _LEAST, 1 - _LEAST)
        own, others = chances[self.hits > 0], chances[self.misses > 0]
        if self.auc is None or own.min() >= others.max() or own.max() <= others.min():
            return None
        sizes, odds = self.hits + self.misses, np.log(chances / (1 - chances))
        terms, line = np.array([np.ones_like(odds), odds - sizes @ odds]), np.zeros(2)
        for _ in range(_NEWTON_STEPS):
            fitted = (1 + np.tanh(line @ terms / 2)) / 2
            curvature = (terms * sizes * fitted * (1 - fitted)) @ terms.T
            step = np.linalg.lstsq(curvature, terms @ (self.hits - sizes * fitted))[0]
            line += step
            if np.abs(step).max() < 1e-9:
                return float(f"{line[1]:.9g}")
        return None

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
    def cutoffs(self) -> list[Cutoff]:
        """Every one, or those that first reach some round shares flagged and round recalls."""
        if self.auc is None:
            return []
        hits, misses = np.cumsum(self.hits), np.cumsum(self.misses)
        flagged, recall = (hits + misses) / (hits[-1] + misses[-1]), hits / hits[-1]
        steps = set(range(len(hits)))
        if len(steps) > _MOST_CUTOFFS:
            aims = (flagged, SHARES_FLAGGED), (recall, _RECALLS)
            steps = {int(n) for own, aim in aims for n in np.searchsorted(own + 1e-12, aim)}
            # Where most cases tie, those shares fall on a few steps.
            even = np.linspace(0, len(hits) - 1, _BANDS).round().astype(int).tolist()
            steps |= set(even if len(steps) < _BANDS else ())
        found = []
        for step in sorted(steps):
            threshold, hit, miss = (float(x[step]) for x in (self.probabilities, hits, misses))
            passed, missed = float(misses[-1]) - miss, float(hits[-1]) - hit
            rates = passed / (passed + miss), hit / (hit + miss)
            npv = share(passed, passed + missed)
            benefit = hit - miss * threshold / (1 - threshold) if threshold < 1 else None
            shares = float(flagged[step]), float(recall[step])
            found.append(Cutoff(self.label, threshold, *shares, *rates, npv, benefit))
        return found

    @property
    def calibration(self) -> list[CalibrationBand]:
        sizes = self.hits + self.misses
        numbers = np.minimum((np.cumsum(sizes) - sizes / 2) * _BANDS, _BANDS - 1).astype(np.intp)
        keys = self.table.keys
        table = self.table.by(band=numbers[keys["step"]], hit=keys["hit"], **self.table.units)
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


def class_ranking(tally: CaseTally, label: str, name: str = "ranking") -> ClassRanking:
    about = tally.classes.index(label) if label in tally.classes else -1
    ranked, outcomes = tally.tables[name].where(about=about), tally.tables["outcomes"]
    units = outcomes.units if ranked.units else {}
    outcomes = outcomes.by(**units, hit=outcomes.keys["true"] == about)
    ranked = ranked.by(**{key: keys for key, keys in ranked.keys.items() if key != "about"})
    # A model that has never met the class gave it nothing, so those cases are what is left over.
    left = summed([outcomes, -ranked.by(**ranked.units, hit=ranked.keys["hit"])])
    left = left.take(left["rows"] > 1e-6)
    zeros = np.zeros(len(left), dtype=np.int64)
    table = summed(
        [ranked, Sums({**left.keys, "probability": zeros}, left.amounts, ranked.dropped)]
    )
    table = table.take(table["weight"] > 0)
    keys, steps = np.unique(-table.keys["probability"].astype(np.int64), return_inverse=True)
    table = table.by(step=steps, hit=table.keys["hit"], **table.units)
    shares = np.zeros((2, len(keys)))
    np.add.at(
        shares, (table.keys["hit"], table.keys["step"]), table["weight"] / table.total("weight")
    )
    probabilities = _probabilities(-keys, ranked.dropped["probability"])
    return ClassRanking(label, table, probabilities, shares[1], shares[0])


@dataclass(frozen=True, eq=False)
class ProbabilityScores:
    """Of one class against the rest, or with several rankings of all the classes together."""

    rankings: tuple[ClassRanking, ...]
    by_unit: tuple[ClassRanking, ...]  # for intervals. The same, where rows are independent

    @property
    def auc(self) -> float | None:
        return _mean([ranking.auc for ranking in self.rankings])

    @property
    def auc_interval(self) -> Interval | None:
        """Wilson's, for as many trials as give the variance that DeLong's method finds."""
        tables = [ranking.table for ranking in self.by_unit if ranking.auc is not None]
        if (auc := self.auc) is None:
            return None
        parts = [(t, auc_influence(t.keys["step"], t)[1] / len(tables)) for t in tables]
        # A case is ranked for each class, and its parts agree as if for two classes at the most.
        variance = min(2, len(tables)) * sum(variance_over_rows(*part) for part in parts)
        if tables[0].units:
            moves = [unit_totals(t, own * t["weight"] / t.total("weight")) for t, own in parts]
            variance = max(variance, variance_over_units(tables[0], np.sum(moves, axis=0)))
        fewest = min(independent_count(t.where(hit=side)) for t in tables for side in (0, 1))
        if variance < 1e-24:
            return (auc, auc) if 1e-9 < auc < 1 - 1e-9 else wilson_interval(auc, fewest)
        variance *= (student_t(max(2.0, fewest - 1)) / Z_95) ** 2 if not tables[0].units else 1
        return wilson_interval(auc, max(1.0, auc * (1 - auc) / variance))

    @property
    def ks(self) -> float | None:
        return _mean([ranking.ks for ranking in self.rankings])

    @cached_property
    def slope(self) -> float | None:
        return _mean([ranking.slope for ranking in self.rankings])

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
        return tuple(band for ranking in self.by_unit for band in ranking.calibration)


def probability_scores(tally: CaseTally, positive: str | None) -> ProbabilityScores | None:
    """None unless the model gave probabilities for every case."""
    if tally.is_quantity or tally.unrated:
        return None
    labels = tally.classes if positive is None else (positive,)
    rankings = by_unit = tuple(class_ranking(tally, label) for label in labels)
    if "by unit" in tally.tables:
        by_unit = tuple(class_ranking(tally, label, "by unit") for label in labels)
    return ProbabilityScores(rankings, by_unit)


def _loss(shares: Floats, chances: Floats) -> float:
    return abs(float((shares * np.log(np.clip(chances, _LEAST, 1))).sum()))


def _mean(scores: list[float | None]) -> float | None:
    defined = [score for score in scores if score is not None]
    return fmean(defined) if defined else None
