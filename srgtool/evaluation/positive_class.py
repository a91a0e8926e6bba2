"""The class that a report is about, and what classes are called in it."""

from collections.abc import Mapping, Sequence
from typing import Any

from srgtool.errors import UsageError, quoted, suggestion
from srgtool.rules.kinds import AnyModel
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.scorecard import Scorecard
from srgtool.scheme.model import Attribute
from srgtool.scheme.numerals import plain_number


def positive_class(model: AnyModel, sizes: Mapping[str, float] | None = None) -> str | None:
    """The class that the model was learnt for, or else the rarer of two. None for more.

    `sizes` are those of the classes in the rows at hand. The training counts come first, so that
    one month's report is about the same class as the next.
    """
    if isinstance(model, Scorecard):
        return model.sought
    asked = learnt_options(model).get("class")
    target = model.scheme and model.scheme.find(model.target or "")
    if isinstance(asked, str) and target:
        asked = target.resolve(asked) or asked
    if asked in model.classes:
        return str(asked)
    if trained := _training_sizes(model):
        return rarer_of_two(trained)
    labels = {rule.label for rule in model.rules}
    return labels.pop() if len(labels) == 1 else rarer_of_two(sizes or {})


def learnt_options(model: AnyModel) -> Mapping[str, Any]:
    """Those that it was learnt with, as far as it has kept them."""
    options = model.provenance.get("options")
    return options if isinstance(options, Mapping) else {}


def _training_sizes(rules: RuleSet) -> dict[str, float]:
    sizes: dict[str, float] = {}
    for counts in (*(rule.decided for rule in rules.rules), rules.default_counts):
        for name, size in (counts.by_class if counts else None) or ():
            sizes[name] = sizes.get(name, 0) + size
    return {name: sizes[name] for name in sorted(sizes) if sizes[name]}


def rarer_of_two(sizes: Mapping[str, float]) -> str | None:
    """Of two that tie it is the later, as `yes` and `1` are."""
    return min(reversed(list(sizes)), key=sizes.__getitem__) if len(sizes) == 2 else None


def class_named(text: str, classes: Sequence[str], target: Attribute | None, flag: str) -> str:
    """The class that a person means by `text`. The target may know of more than `classes`."""
    label = text if text in classes else target.resolve(text) if target else None
    if label is None:
        of = f"a class of {quoted(target.name)}" if target else "one of the model's classes"
        raise UsageError(
            f"{flag} names {quoted(text)}, which is not {of}.", suggestion(text, classes)
        )
    return label


def class_title(label: str, target: str, classes: Sequence[str]) -> str:
    """`churn = 1`, since a class called 0 or 1 says nothing on its own."""
    coded = len(classes) <= 2 and (
        plain_number(label) in (0, 1) or label.lower() in ("true", "false")
    )
    return f"{target} = {label}" if coded and target else label
