"""What a model predicted against what was true, and the scores that follow from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from srgtool.evaluation.scores.ratios import Amount, amount, share
from srgtool.evaluation.scores.tally import CaseTally
from srgtool.rules.scorecard import rest_name


@dataclass(frozen=True)
class ClassScore:
    """One class, for the model as a whole."""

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

    def against_rest(self, label: str) -> "Confusion":
        """With the other classes as one, which an unclassified case counts as being given."""
        own = np.array([name == label for name in (*self.labels, None)])
        sides = np.array([~own, own], dtype=np.float64)
        matrix = sides[:, :-1] @ self.matrix @ sides.T
        return Confusion((rest_name(label), label), np.pad(matrix, ((0, 0), (0, 1))))

    def mistakes(self) -> list[tuple[str, str, Amount]]:
        """Each true class, the class it was taken for and how often, commonest first."""
        found = [
            (self.labels[true], self.labels[given], amount(self.matrix[true, given]))
            for true, given in zip(*np.nonzero(self.matrix[:, :-1]), strict=True)
            if true != given
        ]
        return sorted(found, key=lambda mistake: -mistake[2])


def confusion_of(tally: CaseTally) -> Confusion:
    labels, outcomes = tally.labels, tally.tables["outcomes"]
    outcomes = outcomes.by(true=outcomes.keys["true"], given=outcomes.keys["given"])
    position = {label: number for number, label in enumerate(labels)}
    places = np.array([*(position.get(name, -1) for name in tally.classes), -1])
    matrix = np.zeros((len(labels), len(labels) + 1))
    matrix[places[outcomes.keys["true"]], places[outcomes.keys["given"]]] = outcomes["weight"]
    return Confusion(labels, matrix)
