"""What an export must do: the columns to read, the tests to make and the results to give."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeVar, cast

import numpy as np

from srgtool.errors import InputError, UsageError, listed, quoted, suggestion
from srgtool.evaluation.prediction.predicted_table import free_names
from srgtool.export.cell_tests import Leaf, Test, leaves, lowered
from srgtool.export.model_columns import Derivation, ModelColumns, Question
from srgtool.export.raw_columns.fields import AnyField, DateField, TextField
from srgtool.notes import note
from srgtool.rules.binding.checked_clauses import place_of
from srgtool.rules.binding.implied_types import with_types
from srgtool.rules.conditions import is_two_case
from srgtool.rules.kinds import AnyModel, bounded_attributes, rules_of
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.scorecard import TIE, Scorecard
from srgtool.scheme.cell_reading import MORE_SHAPES
from srgtool.scheme.derived.expressions import columns_behind
from srgtool.scheme.model import Scheme

Result = Literal["prediction", "confidence", "probability", "rule", "total", "score"]
Written = TypeVar("Written")

DEFAULT_ID = "ELSE"


@dataclass(frozen=True)
class ExportProgram:
    model: AnyModel
    fields: dict[str, AnyField]  # each after those that it is derived from
    derivations: dict[str, Derivation]  # by the column that each stands in for
    tests: tuple[Test, ...]  # one for each rule
    results: dict[Result, str]  # each with the name of its column
    # The position of the class that the probability and total are of. None: the predicted class.
    asked: int | None

    @property
    def is_learnt(self) -> bool:
        """Typed rules and files of version 1 do not say how the training cells were written."""
        return self.model.training is not None

    @property
    def has_details(self) -> bool:
        return len(self.results) > 1

    @property
    def leaves(self) -> list[Leaf]:
        """The single tests, those of its derivations too."""
        questions = [each for each in self.derivations.values() if isinstance(each, Question)]
        asked = (test for each in questions for test in (each.holds, each.is_known))
        return [leaf for test in (*self.tests, *asked) for leaf in leaves(test)]

    def written(
        self, as_list: Callable[[RuleSet], Written], as_card: Callable[[Scorecard], Written]
    ) -> Written:
        """Each format has one writer for lists and one for cards."""
        return as_card(self.model) if isinstance(self.model, Scorecard) else as_list(self.model)


def program_of(
    model: AnyModel, form: str, *, details: bool = False, probability: str | None = None
) -> ExportProgram:
    """`form` names the format in messages."""
    for rule in rules_of(model):
        if is_two_case(rule.when):
            raise InputError(
                f"{place_of(rule)}: {form} cannot express a two-case rule, as it sees one case at "
                "a time.",
                "Apply it with `srg predict --reference TABLE`, or leave the rule out.",
            )
    taken = [a.name for a in model.scheme.attributes] if model.scheme else model.attributes
    if form == "Python":
        taken = []  # its results stand in a dict of their own
    model = with_types(model)
    scheme = model.scheme or Scheme()
    columns = ModelColumns(scheme, model.training is not None, {}, {})
    for rule in rules_of(model):
        if rule.per:
            columns.field(rule.per.attribute)
    tests = tuple(lowered(rule.when, columns) for rule in rules_of(model))
    _note_open_scales(model, scheme, form)
    _note_noughts(columns, form)
    wanted, asked = _results(model, probability)
    results: dict[Result, str] = {"prediction": "prediction"}
    # A PMML evaluator gives only the outputs that are declared, and a card is there for its total.
    if details or probability is not None or (form == "PMML" and "total" in wanted):
        results = dict(zip(wanted, free_names(wanted, taken), strict=True))
    return ExportProgram(model, columns.fields, columns.derivations, tests, results, asked)


def _note_open_scales(model: AnyModel, scheme: Scheme, form: str) -> None:
    bounded = bounded_attributes(model)
    if names := [a.name for a in scheme.attributes if a.open_scale and a.name in bounded]:
        note(
            f"The {form} knows only the steps of {listed(names)} that training had. Another step "
            "meets no bound there, though `predict` gives it its place. If the scale has more, "
            "list them all in a scheme and learn again."
        )


def _note_noughts(columns: ModelColumns, form: str) -> None:
    for attribute in columns.scheme.attributes:
        if attribute.derive and any(re.fullmatch(r"0\d+", level) for level in attribute.levels):
            note(
                f"The {form} needs {listed(columns_behind(attribute.name, columns.scheme))} as "
                f"text: stored as a number it loses the first 0 of {quoted(attribute.name)}."
            )


def _results(model: AnyModel, probability: str | None) -> tuple[list[Result], int | None]:
    """The columns of `predict`, with the one rule that decides in place of all that match, and the
    position of the class that they are about."""
    asked = None if probability is None else _class_position(model, probability)
    if not isinstance(model, RuleSet):
        own = 1 if model.sought else None
        names = [name for name in model.columns(True) if name != "rules"]
        return cast(list[Result], names), own if asked is None else asked
    if asked is None:
        return ["prediction", "confidence", "rule"], None
    if np.isnan(model.verdicts.probabilities[:, asked]).all():
        raise InputError(
            "The rules have no counts from which to tell the probability of "
            f"{quoted(model.classes[asked])}.",
            "Export the JSON file that `srg fit` wrote.",
        )
    return ["prediction", "confidence", "probability", "rule"], asked


def _class_position(model: AnyModel, name: str) -> int:
    if not model.classes:
        raise UsageError("--probability needs classes, but the model predicts a quantity.")
    target = model.scheme and model.scheme.find(model.target or "")
    label = name if name in model.classes or not target else target.resolve(name)
    if label not in model.classes:
        raise UsageError(f"{quoted(name)} is not a class.", suggestion(name, model.classes))
    return model.classes.index(label)


def verdicts_of(program: ExportProgram, model: RuleSet, result: Result) -> list[str | float | None]:
    """A result of a list for each rule, and last for the cases that none matches."""
    if result == "prediction":
        return [*model.verdicts.labels]
    if result == "rule":
        return [*(rule.id for rule in model.rules), None if model.default is None else DEFAULT_ID]
    verdicts = model.verdicts
    shares = (
        verdicts.confidence if result == "confidence" else verdicts.probabilities[:, program.asked]
    )
    return [None if math.isnan(share) else float(f"{share:.10g}") for share in shares.tolist()]


def handicaps(card: Scorecard) -> list[float]:
    """What to add to each class's score so that the highest, with no tie, is the predicted class.

    That is the logarithm of its cost, less a trifle for each class before it.
    """
    costs = card.costs or [1.0] * len(card.classes)
    return [math.log(cost) - position * TIE for position, cost in enumerate(costs)]


def cut_off(card: Scorecard) -> float:
    """The score above which a card for one class predicts it."""
    rest, risk = handicaps(card)
    return rest - risk


def step_starts(card: Scorecard) -> list[float]:
    """For an ordered target: the log odds of lying above each cut-off, at a total of 0."""
    return [card.intercept[0] - card.unit * cutoff for cutoff in card.cutoffs]


def finite_bounds(card: Scorecard) -> tuple[float | None, float | None]:
    low, high = (end if math.isfinite(end) else None for end in card.bounds or (math.inf,) * 2)
    return low, high


def odd_cells(field: AnyField) -> str:
    """What it is about the field's training cells that stops an export."""
    noun, shape = "dates" if isinstance(field, DateField) else "numbers", field.odd_shape or ""
    if shape == MORE_SHAPES:
        return f"{noun} written in dozens of ways"
    if noun == "dates" and re.search(r"\ba\b", shape):
        return "dates with the names of months or days"
    return f"{noun} written like {quoted(shape)}"


def check_cells(program: ExportProgram, form: str, cure: str, *, typed: bool = False) -> None:
    """Stop if a training cell was written in a way that only `predict` and Python read.

    Where the model does not know how they were written, say what is assumed.
    """
    for field in program.fields.values():
        if field.odd_shape is not None and not (typed and field.origin == "table"):
            cause = f"The {form} cannot read {quoted(field.column)}, which has {odd_cells(field)}."
            raise InputError(cause, cure)
    unknown = [
        field.column
        for name, field in program.fields.items()
        if field.origin == "table"
        and not isinstance(field, TextField)
        and not _remembers(program.model, name)
    ]
    if unknown and not (program.is_learnt or typed):
        note(
            f"The rules do not say how the cells of {listed(dict.fromkeys(unknown))} are written. "
            f"The {form} reads plain numbers and ISO dates, and takes any other cell for a gap."
        )


def _remembers(model: AnyModel, name: str) -> bool:
    attribute = model.scheme and model.scheme.find(name)
    return bool(attribute and attribute.reading.shapes)
