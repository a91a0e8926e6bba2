"""Tests as PMML predicates."""

import re
from xml.etree.ElementTree import Element

from srgtool.export.cell_tests import Among, Contains, Gap, Joined, Test, comparable_seconds
from srgtool.export.pmml.elements import element
from srgtool.export.pmml.pmml_cells import PmmlCells
from srgtool.export.raw_columns.fields import DateField
from srgtool.scheme.numerals import number_text

_OPERATORS = {"<": "lessThan", "<=": "lessOrEqual", ">": "greaterThan", ">=": "greaterOrEqual"}
# Evaluators differ over the escapes in an Array, so a text that needs one gets its own predicate.
_ARRAY_SAFE = re.compile(r'[^\s"\\]+( [^\s"\\]+)*')


def _compound(word: str, parts: list[Element]) -> Element:
    if len(parts) > 1:
        return element("CompoundPredicate", *parts, booleanOperator=word)
    return parts[0] if parts else element("True" if word == "and" else "False")


def predicate(test: Test, cells: PmmlCells) -> Element:
    if isinstance(test, Joined):
        return _compound(test.word, [predicate(part, cells) for part in test.parts])
    name = cells.tested[test.field.name]
    if isinstance(test, Contains):
        name = cells.containing(test.field, test.text)

    def simple(operator: str, **value: str) -> Element:
        return element("SimplePredicate", field=name, operator=operator, **value)

    if isinstance(test, Gap):
        return simple("isNotMissing" if test.negated else "isMissing")
    if isinstance(test, Contains):
        present, or_gap = simple("equal", value="0" if test.negated else "1"), test.negated
    elif isinstance(test, Among):
        safe = [text for text in test.texts if _ARRAY_SAFE.fullmatch(text)]
        array = set(safe if len(safe) > 1 else ())
        operator = "notEqual" if test.negated else "equal"
        parts = [_set_predicate(name, test, safe)] if array else []
        parts += [simple(operator, value=text) for text in test.texts if text not in array]
        present, or_gap = _compound("and" if test.negated else "or", parts), test.holds_when_absent
    else:
        is_moment = isinstance(test.field, DateField) and not test.field.part
        bound = comparable_seconds(test) if is_moment else test.number
        present, or_gap = simple(_OPERATORS[test.op], value=number_text(bound)), test.or_gap
    return _compound("or", [simple("isMissing"), present]) if or_gap else present


def _set_predicate(name: str, test: Among, texts: list[str]) -> Element:
    content = " ".join(f'"{text}"' for text in texts)
    array = element("Array", text=content, type="string", n=str(len(texts)))
    operator = "isNotIn" if test.negated else "isIn"
    return element("SimpleSetPredicate", array, field=name, booleanOperator=operator)
