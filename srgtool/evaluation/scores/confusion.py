"""What a rule set predicted against what was true, and the scores that follow from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from srgtool.evaluation.scores.ratios import Amount, amount, share


@dataclass(frozen=True)
class ClassScore:
    """One class, for the rule set as a whole."""

    label: str
    cases: Amount
    covered: Amount  # cases of any class that were given this one
    correct: Amount
    errors: Amount  # cases of this class that were given another
    unclassified: Amount
    precision: float | None
    recall: float | None


@dataclass(frozen=True, eq=False)
class Confusion:
    labels: tuple[str, ...]
    matrix: NDArray[np.float64]  # [true class, predicted class], and last the unclassified

    @property
    def cases(self) -> Amount:
        return amount(self.matrix.sum())

    @property
    def correct(self) -> Amount:
        return amount(self.matrix.trace())

    @property
    def errors(self) -> Amount:
        return amount(sum(score.errors for score in self.classes.values()))

    @property
    def unclassified(self) -> Amount:
        return amount(self.matrix[:, -1].sum())

    @property
    def accuracy(self) -> float:
        """An unclassified case counts as wrong."""
        return self.correct / self.cases

    @property
    def balanced_accuracy(self) -> float:
        """The mean recall of the classes that occur."""
        recalls = [score.recall for score in self.classes.values() if score.recall is not None]
        return sum(recalls) / len(recalls)

    @property
    def baseline(self) -> float:
        """The accuracy of always naming the commonest class."""
        return max(score.cases for score in self.classes.values()) / self.cases

    @cached_property
    def classes(self) -> dict[str, ClassScore]:
        scores = {}
        for number, (label, row) in enumerate(zip(self.labels, self.matrix, strict=True)):
            cases, correct = amount(row.sum()), amount(row[number])
            covered = amount(self.matrix[:, number].sum())
            errors = amount(np.delete(row[:-1], number).sum())
            precision, recall = share(correct, covered), share(correct, cases)
            scores[label] = ClassScore(
                label, cases, covered, correct, errors, amount(row[-1]), precision, recall
            )
        return scores

    def mistakes(self) -> list[tuple[str, str, Amount]]:
        """Each true class, the class it was taken for and how often, commonest first."""
        found = [
            (self.labels[true], self.labels[given], amount(self.matrix[true, given]))
            for true, given in zip(*np.nonzero(self.matrix[:, :-1]), strict=True)
            if true != given
        ]
        return sorted(found, key=lambda mistake: -mistake[2])


def confusion_of(
    labels: Sequence[str],
    true: NDArray[np.integer],
    predicted: NDArray[np.integer],
    weights: NDArray[np.float64],
) -> Confusion:
    """`true` and `predicted` are positions in `labels`. An unclassified case has -1."""
    width = len(labels) + 1
    sums = np.bincount(true * width + predicted % width, weights, len(labels) * width)
    return Confusion(tuple(labels), sums.astype(np.float64).reshape(len(labels), width))


def pooled(parts: Sequence[Confusion], order: Sequence[str]) -> Confusion:
    """The sum of several confusions, whose classes may differ. `order` ranks the classes."""
    used = dict.fromkeys(label for part in parts for label in part.labels)
    labels = tuple(dict.fromkeys([*(label for label in order if label in used), *used]))
    position = {label: number for number, label in enumerate(labels)}
    matrix = np.zeros((len(labels), len(labels) + 1))
    for part in parts:
        places = [position[label] for label in part.labels]
        matrix[np.ix_(places, [*places, -1])] += part.matrix
    return Confusion(labels, matrix)
