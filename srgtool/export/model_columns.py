"""The fields that a model reads, and how the derived ones come from the others."""

from dataclasses import dataclass, replace
from typing import assert_never

from srgtool.errors import InputError, quoted
from srgtool.export.cell_tests import Test, lowered
from srgtool.export.raw_columns.fields import AnyField, NumberField, TextField, field_of
from srgtool.export.raw_columns.formulas import Formula, Term, call, named
from srgtool.rules.conditions import All, Missing
from srgtool.scheme.derived import expressions as trees
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Scheme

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
