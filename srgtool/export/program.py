"""What an export must do: the columns to read, the tests to make and the results to give."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, TypeVar, assert_never, cast

import numpy as np

from srgtool.errors import InputError, UsageError, listed, quoted, suggestion
from srgtool.evaluation.prediction.predicted_table import free_names
from srgtool.export.cell_tests import Leaf, Test, leaves, lowered
from srgtool.export.raw_columns.fields import AnyField, DateField, NumberField, TextField, field_of
from srgtool.export.raw_columns.formulas import Formula, Term, call, named
from srgtool.notes import note
from srgtool.rules.binding.checked_clauses import place_of
from srgtool.rules.binding.implied_types import with_types
from srgtool.rules.conditions import All, Missing, is_two_case
from srgtool.rules.kinds import AnyModel, bounded_attributes, rules_of
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.scorecard import TIE, Scorecard
from srgtool.scheme.cell_reading import MORE_SHAPES
from srgtool.scheme.derived import expressions as trees
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Scheme

Result = Literal["prediction", "confidence", "probability", "rule", "total", "score"]
Written = TypeVar("Written")

DEFAULT_ID = "ELSE"
_ROUNDED_BELOW = 10**6


@dataclass(frozen=True)
class Question:
    """A derived yes or no."""

    holds: Test
    is_known: Test  # otherwise it is a gap


Derivation = Formula | Question


@dataclass
class ModelColumns:
    scheme: Scheme
    learnt: bool
    fields: dict[str, AnyField]  # each after those that it is derived from
    derivations: dict[str, Derivation]  # by the column that each stands in for
    # Within a derivation, which may read a column otherwise than the rules do.
    sources: dict[str, Attribute] | None = None

    def __post_init__(self) -> None:
        self._known: dict[tuple[str, bool], AnyField] = {}

    def attribute(self, name: str) -> Attribute:
        attribute = self.sources[name] if self.sources else self.scheme.find(name)
        assert attribute is not None
        return attribute

    def field(self, name: str, *, with_codes: bool = False) -> AnyField:
        attribute = self.attribute(name)
        key = name, with_codes and bool(attribute.special)
        if key not in self._known:
            if key[1]:
                attribute, name = replace(attribute, special=()), f"{name} or code"
            self._known[key] = self._added(attribute, name)
        return self._known[key]

    def _added(self, attribute: Attribute, name: str) -> AnyField:
        field = field_of(attribute, self.scheme, self.learnt)
        if attribute.derive and (tree := trees.expression_of(attribute)):
            within = replace(self, sources=trees.sources_of(attribute, self.scheme))
            if attribute.name not in self.derivations:
                self.derivations[attribute.name] = within._derivation(tree)
            field = _derived_field(field, tree)
        # The attribute's own name is for the rules' reading of it.
        if self.sources and (own := self.scheme.find(name)) and not own.derive:
            name += " as source" * (field_of(own, self.scheme, self.learnt) != field)
        while self.fields.setdefault(name, replace(field, name=name)) != replace(field, name=name):
            name += " again"
        return self.fields[name]

    def _derivation(self, tree: trees.Expression) -> Derivation:
        match tree:
            case trees.Arithmetic():
                value = self._number(tree)
                assert isinstance(value, Formula)
                return value
            case trees.Source() | trees.Left() | trees.Part():
                return self._piece(tree)
            case trees.Same():
                return self._same(tree)
            case trees.Test():
                known = All(tuple(Missing(name, negated=True) for name in tree.needed))
                condition = tree.resolved(self.sources or {})
                return Question(lowered(condition, self), lowered(known, self))
            case trees.DatePart() | trees.Constant():
                raise AssertionError("no `derive` gives these")
            case _:
                assert_never(tree)

    def _number(self, tree: trees.Number, *, in_sum: bool = False) -> Term:
        """A chain of sums is rounded once, at its end."""
        if isinstance(tree, trees.Constant):
            return float(tree.value)
        if isinstance(tree, trees.Source):
            field = self.field(tree.name)
            if isinstance(field, NumberField) and field.infinite:
                raise InputError(
                    f"An export cannot reckon with the infinite values of {quoted(tree.name)}.",
                    "List them as `missing` in a scheme, and learn again.",
                )
            return call("field", field.name)
        is_sum = tree.op in "+-"
        sides = (self._number(side, in_sum=is_sum) for side in (tree.left, tree.right))
        value = call(tree.op, *sides)
        return (
            call("rounded", named("sum", value), _ROUNDED_BELOW) if is_sum and not in_sum else value
        )

    def _piece(self, tree: trees.Piece) -> Formula:
        if isinstance(tree, trees.Left):
            return call("trim", call("slice", self._piece(tree.of), 1, tree.count))
        if isinstance(tree, trees.Part):
            return call("trim", call("part", self._piece(tree.of), tree.separator, tree.position))
        source = self.attribute(tree.name)
        as_text = replace(source, type=Measurement.NOMINAL, values=(), is_date=False, special=())
        as_text = trees.unbinned(as_text)
        field = self._added(as_text, f"{source.name} cell")
        cell = call("text", field.name)
        return named("source", call("case", call("not in", cell, *field.gaps), cell))

    def _same(self, tree: trees.Same) -> Formula:
        sides = (tree.left, tree.right)
        names = [side.name for side in sides if isinstance(side, trees.Source)]
        if names[1:] and all(trees.is_number(self.attribute(name)) for name in names):
            fields = (self.field(name, with_codes=True) for name in names)
            return call("same", *(call("field", field.name) for field in fields))
        texts = (call("lower", self._piece(side)) for side in sides)
        filled = (call("case", call("not in", text, ""), text) for text in texts)
        return call("same", *(named("side", text) for text in filled))


def _derived_field(field: AnyField, tree: trees.Expression) -> AnyField:
    if isinstance(field, TextField) and isinstance(tree, trees.Same | trees.Test):
        levels = {t: level for t, level in field.levels.items() if t in (trees.YES, trees.NO)}
        field = replace(field, levels=levels, gaps=("",), lowered=False, is_flag=False)
    elif isinstance(field, TextField) and isinstance(tree, trees.Piece):
        field = replace(field, codes={})
    return replace(field, origin="number" if isinstance(tree, trees.Arithmetic) else "text")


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
            sources = trees.columns_behind(attribute.name, columns.scheme)
            note(
                f"The {form} needs {listed(sources)} as text: stored as a number it loses the "
                f"first 0 of {quoted(attribute.name)}."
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
