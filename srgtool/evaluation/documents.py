"""Reports as JSON values, and each of their sections as the rows of a table."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import fields
from typing import Any

from srgtool.errors import UsageError, quoted
from srgtool.evaluation.measures import measures_for
from srgtool.evaluation.model_scores import Scores
from srgtool.evaluation.scores.confusion import ClassScore
from srgtool.evaluation.scores.probabilities import CalibrationBand, Cutoff, Gain
from srgtool.evaluation.scores.ratios import amount

Cell = str | int | float | None
Rows = list[Sequence[Cell]]

_OF_PROBABILITIES = {"gains": Gain, "calibration": CalibrationBand, "cutoffs": Cutoff}


def to_json(document: Any) -> str:
    return json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def record(score: Any) -> dict[str, Any]:
    """A dataclass of plain values, under the keys that reports use."""
    return {_key(field.name): getattr(score, field.name) for field in fields(score)}


def rows_of(kind: type, scores: Iterable[Any]) -> Rows:
    """A header, which an empty section has too, then a row for each dataclass."""
    rows = ([_cell(value) for value in record(score).values()] for score in scores)
    return [[_key(field.name) for field in fields(kind)], *rows]


def record_rows(records: Sequence[dict[str, Any]]) -> Rows:
    """A header and a row for each of one or more records."""
    return [list(records[0]), *([_cell(value) for value in each.values()] for each in records)]


def _key(name: str) -> str:
    return "class" if name == "label" else name


def _cell(value: Cell | bool) -> Cell:
    return str(value).lower() if isinstance(value, bool) else value


def check_section(scores: Scores, section: str | None) -> None:
    """Refuse a section that these scores cannot have."""
    if scores.tally.is_quantity and section in ("classes", "confusion", *_OF_PROBABILITIES):
        raise UsageError(
            f"{quoted(scores.target)} is a quantity, so there is no section {section}."
        )
    if section in _OF_PROBABILITIES and scores.probabilities is None:
        raise UsageError(
            f"There is no section {section}, since not every case has a probability.",
            "Probabilities come from the counts in the JSON that `srg fit` writes.",
        )
    if section == "groups" and scores.tally.by is None:
        raise UsageError("The section groups needs --by COLUMN.")


def headline(scores: Scores) -> dict[str, Any]:
    sizes = {
        "target": scores.target,
        "rows": scores.rows,
        "unlabelled": scores.unlabelled,
        "cases": scores.cases,
    }
    if scores.quantity is not None:
        return sizes | record(scores.quantity)
    confusion = scores.confusion
    return sizes | {
        "correct": confusion.correct,
        "errors": confusion.errors,
        "unclassified": confusion.unclassified,
        "accuracy": confusion.accuracy,
        "balanced_accuracy": confusion.balanced_accuracy,
        "baseline_accuracy": confusion.baseline,
    }


def summary_scores(scores: Scores) -> dict[str, Any]:
    """In the order of a CSV's columns, where those of a later release go last."""
    found, quantity = headline(scores), scores.tally.is_quantity

    def named(*keys: str) -> dict[str, Any]:
        return {key: getattr(scores, key) for key in keys}

    if not quantity:
        found |= named("positive_class", "base_rate", *measures_for(False))
        found |= {f"baseline_{key}": scores.baseline(key) for key in ("log_loss", "brier")}
        found |= named("precision", "recall", "flagging_accuracy", "gini", "ks")
    for key in ("r2",) if quantity else ("accuracy", "auc", "precision", "recall"):
        found[f"{key}_low"], found[f"{key}_high"] = scores.interval(key) or (None, None)
    found |= named("calibration_slope", "against_guessing") | {"unit": scores.tally.unit}
    return found if scores.within_one is None else found | named("within_one", "mean_steps")


def class_documents(scores: Scores) -> dict[str, Any]:
    """The keys `classes`, `confusion`, `gains`, `calibration` and `cutoffs`."""
    if scores.tally.is_quantity:
        return {}
    confusion, labels = scores.confusion, scores.confusion.labels
    return {
        "classes": {
            label: {key: value for key, value in record(score).items() if key != "class"}
            for label, score in confusion.classes.items()
        },
        "confusion": {
            label: dict(zip(labels, map(amount, row[:-1]), strict=True))
            for label, row in zip(labels, confusion.matrix, strict=True)
        },
        **{
            key: list(map(record, getattr(scores, key))) if scores.probabilities else None
            for key in _OF_PROBABILITIES
        },
    }


def class_rows(scores: Scores, section: str) -> Rows:
    """A section of `class_documents`. An unclassified case has an empty prediction."""
    confusion = scores.confusion
    if section in _OF_PROBABILITIES:
        return rows_of(_OF_PROBABILITIES[section], getattr(scores, section))
    if section == "classes":
        return rows_of(ClassScore, confusion.classes.values())
    given = [*confusion.labels, None]
    return [
        ["class", "prediction", "cases"],
        *(
            [confusion.labels[true], given[column], amount(confusion.matrix[true, column])]
            for true, column in zip(*confusion.matrix.nonzero(), strict=True)
        ),
    ]
