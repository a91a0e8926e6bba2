"""Reports as JSON values, and each of their sections as the rows of a table."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import fields
from typing import Any

from srgtool.evaluation.scores.confusion import ClassScore, Confusion
from srgtool.evaluation.scores.overlap import Overlap, Votes
from srgtool.evaluation.scores.ratios import amount
from srgtool.evaluation.scores.rule_scores import RuleScore
from srgtool.evaluation.scoring import Evaluation, Scores

Cell = str | int | float | None
Rows = list[Sequence[Cell]]


def to_json(document: Any) -> str:
    return json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def record(score: Any) -> dict[str, Any]:
    """A dataclass of plain values, under the keys that reports use."""
    return {_key(field.name): getattr(score, field.name) for field in fields(score)}


def rows_of(kind: type, scores: Iterable[Any]) -> Rows:
    """A header, which an empty section has too, then a row for each dataclass."""
    rows = ([_cell(value) for value in record(score).values()] for score in scores)
    return [[_key(field.name) for field in fields(kind)], *rows]


def _key(name: str) -> str:
    return "class" if name == "label" else name


def _cell(value: Cell | bool) -> Cell:
    return str(value).lower() if isinstance(value, bool) else value


def headline(scores: Scores) -> dict[str, Any]:
    confusion = scores.confusion
    return {
        "target": scores.target,
        "rows": scores.rows,
        "unlabelled": scores.unlabelled,
        "cases": confusion.cases,
        "correct": confusion.correct,
        "errors": confusion.errors,
        "unclassified": confusion.unclassified,
        "accuracy": confusion.accuracy,
        "balanced_accuracy": confusion.balanced_accuracy,
        "baseline_accuracy": confusion.baseline,
    }


def class_documents(confusion: Confusion) -> dict[str, Any]:
    """The keys `classes` and `confusion`."""
    labels = confusion.labels
    return {
        "classes": {
            label: {key: value for key, value in record(score).items() if key != "class"}
            for label, score in confusion.classes.items()
        },
        "confusion": {
            label: dict(zip(labels, map(amount, row[:-1]), strict=True))
            for label, row in zip(labels, confusion.matrix, strict=True)
        },
    }


def class_rows(confusion: Confusion, section: str) -> Rows:
    """The section `classes` or `confusion`. An unclassified case has an empty prediction."""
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


def evaluation_to_document(report: Evaluation) -> dict[str, Any]:
    return {
        **headline(report),
        "clauses": report.clauses,
        "complexity": record(report.complexity),
        "rules": [record(score) for score in report.rules],
        "default": record(report.default),
        **class_documents(report.confusion),
        "overlap": [record(pair) for pair in report.overlap],
        "votes": [record(level) for level in report.votes],
    }


def evaluation_rows(report: Evaluation, section: str = "rules") -> Rows:
    if section == "summary":
        complexity = record(report.complexity)
        summary = headline(report) | {"clauses": report.clauses}
        summary |= {f"complexity_{key}": value for key, value in complexity.items()}
        return [list(summary), list(summary.values())]
    if section in ("classes", "confusion"):
        return class_rows(report.confusion, section)
    kind = {"rules": RuleScore, "overlap": Overlap, "votes": Votes}[section]
    return rows_of(kind, getattr(report, section))
