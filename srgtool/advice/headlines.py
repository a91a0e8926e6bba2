"""The figure or two by which the closing note judges a model, beside what no model would reach."""

from dataclasses import dataclass

import numpy as np

from srgtool.errors import quoted
from srgtool.rules.kinds import AnyModel
from srgtool.rules.scorecard import Scorecard
from srgtool.rules.training_counts import answers_of
from srgtool.scheme.cases import Cases
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.training_cases import TrainingCases
from srgtool.training.rows.weights import Floats, true_weights

_MEAN = "always answering the mean gives"


@dataclass(frozen=True)
class Headline:
    name: str
    value: float
    baseline: str  # a clause, such as `always answering "no" gives 73.5%`
    form: str = ".1%"


def outcomes(model: AnyModel, cases: Cases, classes: tuple[str, ...]) -> Floats:
    """For each case the amount, or the position of the class (-1 for none); and a card's risk."""
    answers = answers_of(model, cases)
    if answers.amounts is not None:
        return answers.amounts[:, None]
    places = [classes.index(name) if name in classes else -1 for name in (*answers.classes, None)]
    columns = [np.array(places, dtype=np.float64)[answers.predicted]]
    if isinstance(model, Scorecard) and model.link == "logit":
        columns.append(answers.probabilities[:, 1])
    return np.column_stack(columns)


def measures(
    model: AnyModel, found: Floats, training: TrainingCases, options: MiningOptions
) -> list[Headline]:
    """`found` has the `outcomes` of the training cases."""
    weights = true_weights(training)
    if training.cases.quantity is not None:
        return _of_quantity(found[:, 0], training.cases.quantity.values, weights)
    result = [_accuracy(found[:, 0], training, options)]
    if isinstance(model, Scorecard) and model.link == "logit":
        hits = training.labels == training.class_number(model.classes[1])
        result.insert(
            0, Headline("AUC", _auc(found[:, 1], hits, weights), "chance gives 0.50", ".2f")
        )
    return result


def _accuracy(predicted: Floats, training: TrainingCases, options: MiningOptions) -> Headline:
    labels, weights = training.labels.astype(np.intp), true_weights(training)
    names, about = [quoted(name) for name in training.classes], ""
    if options.target_class is not None:
        wanted = training.class_number(options.target_class)
        labels, predicted = (labels == wanted).astype(np.intp), (predicted == wanted) * 1.0
        if len(names) > 2 or (predicted < 0).any():
            about = f" for {names[wanted]} against the rest"
        names = ["another class" if len(names) > 2 else names[1 - wanted], names[wanted]]
    sizes = np.bincount(labels, weights)
    if options.class_weight is not None:
        weights, name = weights / sizes[labels], "Balanced accuracy"
        baseline = f"always giving one answer gives {1 / len(sizes):.1%}"
    else:
        name = "Accuracy" if training.cases.weights is None else "Weighted accuracy"
        baseline = f"always answering {names[sizes.argmax()]} gives {sizes.max() / sizes.sum():.1%}"
    return Headline(name + about, float(np.average(predicted == labels, weights=weights)), baseline)


def _auc(risks: Floats, hits: np.ndarray, weights: Floats) -> float:
    ranks = np.unique(risks, return_inverse=True)[1]
    own, others = np.bincount(ranks, weights * hits), np.bincount(ranks, weights * ~hits)
    return float(own @ (np.cumsum(others) - others / 2) / (own.sum() * others.sum()))


def _of_quantity(predicted: Floats, amounts: Floats, weights: Floats) -> list[Headline]:
    apart = amounts - np.average(amounts, weights=weights)
    explained = 1 - weights @ (amounts - predicted) ** 2 / (weights @ apart**2 or 1)
    error, plain = (np.average(np.abs(x), weights=weights) for x in (amounts - predicted, apart))
    form = ",.0f" if plain >= 100 else ".3g"
    return [
        Headline("R²", float(explained), f"{_MEAN} 0", ".2f"),
        Headline("The mean error", float(error), f"{_MEAN} {plain:{form}}", form),
    ]
