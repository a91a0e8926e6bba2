"""Floors on a report's scores, so that a scheduled job can notice drift."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from srgtool.errors import UsageError, quoted, suggestion
from srgtool.evaluation.scores.confusion import Confusion
from srgtool.scheme.cases import Cases, Categories

_WHOLE_SET = ("accuracy", "balanced_accuracy")
_ONE_CLASS = ("precision", "recall")
_FORMS = "Give accuracy=0.9, balanced_accuracy=80%, precision:CLASS=0.8 or recall:CLASS=0.6."


@dataclass(frozen=True)
class Requirement:
    measure: str
    floor: float
    label: str | None = None


def parse_requirement(text: str) -> Requirement:
    """`accuracy=0.9` or `recall:CLASS=60%`. A bare share is a floor on accuracy."""
    # A class may hold either sign itself, as in `recall:<=50K=0.9`.
    subject, _, number = text.rpartition("=")
    measure, _, label = (part.strip() for part in subject.partition(":"))
    measure = re.sub("[- ]", "_", measure.lower()) if subject else "accuracy"
    if measure not in (_ONE_CLASS if label else _WHOLE_SET):
        raise UsageError(f"--fail-under does not know {quoted(subject)}.", _FORMS)
    try:
        floor = float(re.sub(r"\s*%$", "e-2", number.strip()))
    except ValueError:
        raise UsageError(f"--fail-under {quoted(text)} does not end in a share.", _FORMS) from None
    if not 0 <= floor <= 1:
        raise UsageError(
            f"--fail-under {quoted(text)} is out of range.", "Give 0 to 1, or 0% to 100%."
        )
    return Requirement(measure, floor, label or None)


def shortfalls(
    requirements: Iterable[Requirement], confusion: Confusion, cases: Cases
) -> list[str]:
    """A sentence for each requirement that is not met. A score that is undefined meets none."""
    assert cases.target is not None
    found = []
    for need in requirements:
        subject = need.measure.replace("_", " ").capitalize()
        if need.label is None:
            score = getattr(confusion, need.measure)
        else:
            label = _class_named(need.label, confusion, cases.target)
            subject += f" for {quoted(label)}"
            score = getattr(confusion.classes.get(label), need.measure, None)
        if score is None:
            why = "was given" if need.measure == "precision" else "has"
            found.append(f"{subject} is undefined, since no case {why} that class.")
        # A mean of recalls that equals its floor can fall a rounding error short of it.
        elif score < need.floor - 1e-12:
            found.append(f"{subject} is {_under(score, need.floor)}, under {need.floor * 100:g}%.")
    return found


def _class_named(text: str, confusion: Confusion, target: Categories) -> str:
    label = text if text in confusion.classes else target.attribute.resolve(text)
    if label is None:
        raise UsageError(
            f"--fail-under names {quoted(text)}, which is not a class of "
            f"{quoted(target.attribute.name)}.",
            suggestion(text, confusion.labels),
        )
    return label


def _under(score: float, floor: float) -> str:
    """`score` with enough digits to show that it is under `floor`."""
    digits = next((n for n in range(1, 10) if round(score, n + 2) < floor), 10)
    return f"{score:.{digits}%}"
