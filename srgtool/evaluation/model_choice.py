"""`--model auto`: whichever kind of model does better on held-out rows."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from srgtool.evaluation.held_out import held_out_scores
from srgtool.evaluation.model_scores import Scores
from srgtool.notes import Remark, collected, note, say_all
from srgtool.rules.kinds import AnyModel
from srgtool.runtime.workers import Workers
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.training_cases import TrainingCases

# Below this share, a model that never names the class is hard to beat on accuracy.
_RARE = 0.1
# From so many rows, one held-out third tells the kinds apart, and is quicker than three folds.
_MANY_ROWS = 1_000
_TIE = 0.0005
_NOUNS = {"list": "rule list", "points": "scorecard"}
_TITLES = {"auc": "AUC", "accuracy": "accuracy", "balanced_accuracy": "balanced accuracy"}


def choose_model(
    training: TrainingCases,
    learners: Mapping[str, Callable[..., AnyModel]],
    options: MiningOptions,
    workers: Workers,
) -> tuple[AnyModel, dict[str, Any]]:
    """The winner's model of every row, and the held-out scores that decided it.

    Each learner takes cases, and `workers`. On a tie, or with no scores, the smaller model wins.
    """
    positive, measure = _measure(training, options)
    tested = 1 if training.drawn.sum() >= _MANY_ROWS else None
    # The last model needs its share of any time limit.
    brief = workers if workers.deadline is None else workers.within(workers.seconds_left / 2)
    scores: dict[str, float] = {}
    for kind, learner in learners.items():
        alone = partial(learner, workers=brief if tested else brief.alone())
        held = held_out_scores(training, alone, positive, options.seed, brief, tested=tested)
        if held is not None and (score := _score(held, measure, options)) is not None:
            scores[kind] = round(score, 4)
    best = max(scores.values(), default=0)
    leaders = [kind for kind in scores if scores[kind] >= best - _TIE] or list(learners)
    models, remarks = [], {kind: list[Remark]() for kind in leaders}
    for kind in leaders:
        with collected(remarks[kind]):
            models.append(learners[kind](training, workers=workers))
    model = min(models, key=lambda model: model.clauses)
    say_all(remarks[model.kind], set())
    note(f"--model auto chose a {model.noun}{_grounds(model.kind, scores, measure, len(leaders))}.")
    return model, {"measure": measure, **scores}


def _measure(training: TrainingCases, options: MiningOptions) -> tuple[str | None, str]:
    """The class that matters, if one does, and the score to go by."""
    sizes, sought = training.class_sizes, None
    if options.target_class is not None:
        sought = training.class_number(options.target_class)
    elif len(sizes) == 2:
        sought = int(sizes.argmin())
    label = None if sought is None else training.classes[sought]
    if sought is not None and (sizes[sought] < _RARE * sizes.sum() or options.min_recall):
        return label, "auc"
    return label, "accuracy" if options.class_weight is None else "balanced_accuracy"


def _score(held: Scores, measure: str, options: MiningOptions) -> float | None:
    if measure != "auc" and options.target_class is not None and held.positive_class is not None:
        return float(getattr(held.confusion.against_rest(held.positive_class), measure))
    score: float | None = getattr(held, measure)
    return score


def _grounds(kind: str, scores: Mapping[str, float], measure: str, leaders: int) -> str:
    if len(scores) < 2:
        cause = "too few rows could be held out to compare the two"
        return f", the smaller, since {cause}" if leaders > 1 else ": the other failed on a fold"
    ((other, beaten),) = ((name, score) for name, score in scores.items() if name != kind)
    form, lead = ".3f" if measure == "auc" else ".1%", scores[kind] - beaten
    margin = f"{lead:.3f}" if measure == "auc" else f"{100 * lead:.1f} points"
    return (
        f": its {_TITLES[measure]} on held-out rows is {scores[kind]:{form}}, against "
        f"{beaten:{form}} for a {_NOUNS[other]}"
        + (". That is a tie, and it is the smaller" if leaders > 1 else f", a lead of {margin}")
    )
