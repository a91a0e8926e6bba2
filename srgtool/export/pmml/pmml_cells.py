"""PMML's input fields, the derived fields that read them as the model did, and tests on those.

JPMML's functions stop at a missing argument, so every step is guarded.
"""

import re
from collections.abc import Iterable
from copy import deepcopy
from xml.etree.ElementTree import Element

from srgtool.export.cell_tests import Among, Contains, Gap, Joined, Test, comparable_seconds
from srgtool.export.pmml.elements import Argument, apply, element, lookup, reference, typed
from srgtool.export.raw_columns.calendar_arithmetic import date_formula
from srgtool.export.raw_columns.fields import AnyField, DateField, NumberField, TextField
from srgtool.export.raw_columns.formulas import CELL, Formula, Term, call
from srgtool.export.raw_columns.number_swaps import INFINITIES, LARGEST, decimal_swaps
from srgtool.scheme.numerals import number_text

_DECIMAL = r"^(\+|-)?(\d+\.?\d*|\.\d+)((e|E)(\+|-)?\d+)?$"
_FUNCTIONS = {"in": "isIn", "<": "lessThan"}
_OPERATORS = {"<": "lessThan", "<=": "lessOrEqual", ">": "greaterThan", ">=": "greaterOrEqual"}
# Evaluators differ over the escapes in an Array, so a text that needs one gets its own predicate.
_ARRAY_SAFE = re.compile(r'[^\s"\\]+( [^\s"\\]+)*')


def _literally(text: str) -> str:
    """A pattern for just this text, with nothing that XML would trim or refuse."""
    return "".join(c if c.isalnum() else f"\\x{{{ord(c):x}}}" for c in text)


def _any_of(characters: str) -> str:
    return f"(?:{'|'.join(map(_literally, characters))})"


def _without(text: Argument, pattern: str) -> Element:
    """An empty group stands in for empty text, which some evaluators take for a missing value."""
    return apply("replace", text, f"(?:{pattern})()", "$1")


def _swapped(text: Element, swaps: Iterable[tuple[str, str]]) -> Element:
    for old, new in swaps:
        pattern = _literally(old)
        text = apply("replace", text, pattern, new) if new else _without(text, pattern)
    return text


def _is_double(field: AnyField) -> bool:
    """Whether an evaluator can read the training cells as numbers by itself."""
    return isinstance(field, NumberField) and not (
        field.points or field.swaps or field.padding or field.infinite or field.decimal == ","
    )


class PmmlCells:
    def __init__(self, fields: Iterable[AnyField]) -> None:
        fields = list(fields)
        self.inputs = {field.column: field for field in fields}
        self._derived: list[Element] = []
        self._taken = set(self.inputs)
        self._numbers: dict[tuple[str, Formula], str] = {}
        self._answers: dict[tuple[str, str], str] = {}
        self.tested = {field.name: self._read(field) for field in fields}

    def free_name(self, name: str) -> str:
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def data_fields(self) -> list[Element]:
        return [_data_field(field) for field in self.inputs.values()]

    def mining_schema(self, target: str) -> Element:
        treatments = {n: "asMissing" if _is_double(f) else "asIs" for n, f in self.inputs.items()}
        return element(
            "MiningSchema",
            *(
                element("MiningField", name=n, invalidValueTreatment=t)
                for n, t in treatments.items()
            ),
            element("MiningField", name=target, usageType="target"),
        )

    def transformations(self) -> list[Element]:
        """Ask for them last, since a predicate may derive a field."""
        return [element("LocalTransformations", *self._derived)] if self._derived else []

    def containing(self, field: TextField, part: str) -> str:
        """A field that is 1 where the cell, as `cell_tests.enclosed` gives it, has `part`."""
        assert field.separator is not None
        if (field.name, part) not in self._answers:
            text, mark = self.tested[field.name], field.separator
            cell = apply("lowercase", reference(text)) if field.folds_answers else reference(text)
            answers = apply("concat", mark, _swapped(cell, [(" ", "")]), mark)
            value = apply("if", apply("matches", answers, f"(?s).*{_literally(part)}.*"), 1, 0)
            name = f"{field.name} (has {part.strip(mark)})"
            self._answers[field.name, part] = self._derive(name, "integer", text, value)
        return self._answers[field.name, part]

    def _derive(self, name: str, kind: str, source: str, value: Element) -> str:
        """A new field, which is missing wherever `source` is."""
        name = self.free_name(name)
        guarded = apply("if", apply("isNotMissing", reference(source)), value)
        self._derived.append(typed("DerivedField", name, kind, guarded))
        return name

    def _read(self, field: AnyField) -> str:
        last = field.column if _is_double(field) else self._text(field)
        if isinstance(field, DateField):
            value = self._formula(date_formula(field), last)
            assert isinstance(value, Element)
            return self._derive(
                f"{field.name} ({'number' if field.part else 'seconds'})", "double", last, value
            )
        if isinstance(field, TextField) and field.codes:
            number = self._cast(call("real", CELL), last)
            spelt = lookup(number, {number_text(n): t for n, t in field.codes.items()}, "string")
            value = apply("if", apply("isMissing", spelt), reference(last), deepcopy(spelt))
            return self._derive(f"{field.name} (code)", "string", last, value)
        if isinstance(field, NumberField):
            if not _is_double(field):
                last = self._number(field, last)
            if field.period:
                turns = apply("floor", apply("/", reference(last), field.period))
                value = apply("-", reference(last), apply("*", field.period, turns))
                last = self._derive(f"{field.name} (on its cycle)", "double", last, value)
        return last

    def _text(self, field: AnyField) -> str:
        text = apply("trimBlanks", reference(field.column))
        if field.padding:
            run = _any_of(f" {field.padding}")
            text = _without(text, f"^{run}+|{run}+$")
        text = apply("lowercase", text) if field.lowered else text
        return self._derive(f"{field.name} (text)", "string", field.column, text)

    def _number(self, field: NumberField, text: str) -> str:
        plain = _swapped(reference(text), (*field.swaps, *decimal_swaps(field.decimal)))
        figure = self._derive(f"{field.name} (figure)", "string", text, plain)
        branches: list[Argument] = [
            apply("matches", reference(figure), _DECIMAL),
            reference(figure),
        ]
        named, key = dict(field.points), text
        if field.infinite:
            named = {word: sign * LARGEST for word, sign in INFINITIES.items()}
            key = self._derive(
                f"{field.name} (word)", "string", text, apply("lowercase", reference(text))
            )
        if named:
            branches.append(lookup(key, {t: number_text(n) for t, n in named.items()}, "string"))
        last = self._derive(f"{field.name} (number)", "double", text, apply("if", *branches))
        if field.sentinels:
            is_value = apply("isNotIn", reference(last), *field.sentinels)
            value = apply("if", is_value, reference(last))
            last = self._derive(f"{field.name} (value)", "double", last, value)
        return last

    def _formula(self, term: Term, cell: str) -> Argument:
        if not isinstance(term, Formula):
            return term
        operation = term.operation
        if operation in ("whole", "real"):
            return reference(self._cast(term, cell))
        parts = [self._formula(each, cell) for each in term.arguments]
        text = str(term.arguments[-1]) if parts else ""
        match operation:
            case "cell":
                return reference(cell)
            case "slice":
                # Some evaluators' `substring` fails beyond the end of the text.
                before, length = int(str(term.arguments[1])) - 1, text
                return apply("replace", parts[0], f"^.{{0,{before}}}(.{{0,{length}}}).*$", "$1")
            case "leading":
                return apply("replace", parts[0], f"^({_any_of(text)}*).*$", "$1")
            case "after":
                return _without(parts[0], f"^{_any_of(text)}+")
            case "without":
                return _without(parts[0], _literally(text))
            case "like":
                pattern = "".join({"_": r"\d", "%": ".*"}.get(c, _literally(c)) for c in text)
                return apply("matches", parts[0], f"^{pattern}$")
            case "case":
                value = parts[-1:] if len(parts) % 2 else []
                for test, then in reversed(list(zip(parts[::2], parts[1::2], strict=False))):
                    value = [apply("if", test, then, *value)]
                return value[0]
            case "//":
                return apply("floor", apply("/", parts[0], float(text)))
            case "%":
                # `modulo` takes the sign of the divisor.
                divisor = apply(
                    "if", apply("lessThan", deepcopy(parts[0]), 0), -float(text), float(text)
                )
                return apply("modulo", parts[0], divisor)
        return apply(_FUNCTIONS.get(operation, operation), *parts)

    def _cast(self, term: Formula, cell: str) -> str:
        """Only a derived field can turn text into a number."""
        if (cell, term) not in self._numbers:
            digits = self._formula(term.arguments[0], cell)
            assert isinstance(digits, Element)
            name = f"{cell} {len(self._numbers) + 1}"
            value = apply("if", apply("matches", deepcopy(digits), _DECIMAL), digits)
            self._numbers[cell, term] = self._derive(name, "double", cell, value)
        return self._numbers[cell, term]


def _data_field(field: AnyField) -> Element:
    if _is_double(field):
        gaps = [number_text(number) for number in field.sentinels]
    else:
        gaps = [gap for gap in field.gaps if gap]
    values = (element("Value", value=gap, property="missing") for gap in gaps)
    return typed("DataField", field.column, "double" if _is_double(field) else "string", *values)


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
