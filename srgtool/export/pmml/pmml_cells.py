"""PMML's input fields, the derived fields that read them as the model did, and tests on those.

JPMML's functions stop at a missing argument, so every step is guarded.
"""

import re
from collections.abc import Iterable
from xml.etree.ElementTree import Element

from srgtool.export.cell_tests import Among, Contains, Gap, Joined, Test, comparable_seconds
from srgtool.export.pmml.elements import (
    Argument,
    apply,
    as_function,
    element,
    expression,
    lookup,
    reference,
    typed,
)
from srgtool.export.program import Derivation, ExportProgram, Question
from srgtool.export.raw_columns.amounts import INFINITIES, LARGEST, decimal_swaps
from srgtool.export.raw_columns.dates import DAY, Calendar
from srgtool.export.raw_columns.fields import DOTTED, AnyField, DateField, NumberField, TextField
from srgtool.export.raw_columns.formulas import (
    CELL,
    ROUNDED_TO,
    Formula,
    Term,
    call,
    is_text,
    named,
)
from srgtool.export.raw_columns.word_patterns import word_edge, word_pattern
from srgtool.scheme.derived.expressions import NO, YES
from srgtool.scheme.numerals import number_text
from srgtool.table.cells.words import is_spaceless

_DECIMAL = r"^(\+|-)?(\d+\.?\d*|\.\d+)((e|E)(\+|-)?\d+)?$"
_FUNCTIONS = {"not in": "isNotIn", "trim": "trimBlanks", "lower": "lowercase"}
_OPERATORS = {
    "<": "lessThan", "<=": "lessOrEqual", ">": "greaterThan", ">=": "greaterOrEqual",
    "=": "equal", "<>": "notEqual",
}  # fmt: skip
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


def _is_plain(field: AnyField) -> bool:
    """Whether an evaluator can read the training cells as numbers by itself."""
    if not isinstance(field, NumberField) or field.decimal == ",":
        return False
    return not (field.formula or field.points or field.swaps or field.padding or field.infinite)


class PmmlCells:
    def __init__(self, program: ExportProgram) -> None:
        fields = list(program.fields.values())
        self.inputs: dict[str, AnyField] = {}
        # Of a column's fields, only some may take special codes for gaps.
        for field in sorted(fields, key=lambda field: len(field.gaps)):
            if field.origin == "table":
                self.inputs.setdefault(field.column, field)
        as_text = {f.column for f in fields if f.origin == "text" or not _is_plain(f)}
        self._doubles = {field.column for field in fields} - as_text
        self._fields = program.fields
        self._derived: list[Element] = []
        self._taken = {field.column for field in fields}
        self._texts: dict[tuple[str, bool], str] = {}
        self._values: dict[tuple[str, Formula], str] = {}
        self._named: set[str] = set()
        self._answers: dict[tuple[str, str], str] = {}
        self.tested: dict[str, str] = {}
        waiting = dict(program.derivations)
        for field in fields:
            if field.origin != "table" and field.column in waiting:
                self._derive_column(field, waiting.pop(field.column))
            self.tested[field.name] = self._read(field)

    def free_name(self, name: str) -> str:
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def data_fields(self) -> list[Element]:
        return [_data_field(field, name in self._doubles) for name, field in self.inputs.items()]

    def mining_schema(self, target: str) -> Element:
        treatments = {n: "asMissing" if n in self._doubles else "asIs" for n in self.inputs}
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

    def containing(self, test: Contains) -> str:
        """A field that is 1 where the cell has the answer or the word."""
        field, source = test.field, self.tested[test.field.name]
        if (field.name, test.text) not in self._answers:
            cell = reference(source)
            if not test.field.separator:
                if test.text.isascii():
                    cell = apply("lowercase", _swapped(cell, [(DOTTED[0], "i")]))
                # Some evaluators trim a constant, so no space can be added at the ends.
                edge = "" if is_spaceless(test.text) else word_edge(test.text)
                cell = apply("concat", "|", cell, "|")
                pattern = edge + word_pattern(test.text) + edge
            else:
                cell = apply("lowercase", cell) if field.folds_answers else cell
                if field.separator == " ":
                    pattern = f"(?<![^ ]){_literally(test.text.strip())}(?![^ ])"
                else:
                    cell = apply(
                        "concat", field.separator, _swapped(cell, [(" ", "")]), field.separator
                    )
                    pattern = _literally(test.text)
            value = apply("if", apply("matches", cell, f"(?s).*{pattern}.*"), 1, 0)
            name = f"{field.name} (has {test.text.strip(field.separator)})"
            self._answers[field.name, test.text] = self._derive(name, "integer", source, value)
        return self._answers[field.name, test.text]

    def _derive(self, name: str, kind: str, source: str, value: Argument) -> str:
        """A new field, which is missing wherever `source` is."""
        name = self.free_name(name)
        self._derived.append(typed("DerivedField", name, kind, self._guarded(value, source)))
        return name

    def _guarded(self, value: Argument, *sources: str) -> Element:
        """It is also missing wherever a named value that it uses is."""
        value = expression(value)
        used = (str(each.get("field")) for each in value.iter("FieldRef"))
        for name in dict.fromkeys([*(each for each in used if each in self._named), *sources]):
            value = apply("if", apply("isNotMissing", reference(name)), value) if name else value
        return value

    def _derive_column(self, field: AnyField, derivation: Derivation) -> None:
        if isinstance(derivation, Question):
            tests = (derivation.holds, derivation.is_known)
            holds, is_known = (as_function(predicate(test, self)) for test in tests)
            value = apply("if", is_known, apply("if", holds, YES, NO))
        else:
            value = self._guarded(self._formula(derivation, ""))
        kind = "double" if field.column in self._doubles else "string"
        self._derived.append(typed("DerivedField", field.column, kind, value))

    def quantity(self, name: str) -> Element:
        """What a field reads, with a date in days."""
        value = reference(self.tested[name])
        return apply("/", value, float(DAY)) if isinstance(self._fields[name], DateField) else value

    def _read(self, field: AnyField) -> str:
        is_double = field.column in self._doubles
        last = field.column if is_double else self._text(field)
        if isinstance(field, DateField):
            calendar = Calendar(field.layouts, field.zoned, field.gaps)
            date = self._value(named("date", call("case", calendar.is_laid_out, CELL)), last)
            name = f"{field.name} ({'number' if field.part else 'seconds'})"
            return self._derive(
                name, "double", date, self._formula(calendar.number(field.part), date)
            )
        if isinstance(field, TextField) and field.codes:
            number = self._value(call("real", CELL), last)
            spelt = lookup(number, {number_text(n): t for n, t in field.codes.items()}, "string")
            value = apply("if", apply("isMissing", spelt), reference(last), spelt)
            return self._derive(f"{field.name} (code)", "string", last, value)
        if isinstance(field, NumberField):
            if not is_double:
                last = self._number(field, last)
            if field.sentinels and not (is_double and field is self.inputs.get(field.column)):
                is_value = apply("isNotIn", reference(last), *field.sentinels)
                value = apply("if", is_value, reference(last))
                last = self._derive(f"{field.name} (value)", "double", last, value)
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
        key = field.column, field.lowered
        if key not in self._texts:
            self._texts[key] = self._derive(f"{field.column} (text)", "string", field.column, text)
        return self._texts[key]

    def _number(self, field: NumberField, text: str) -> str:
        plain = _swapped(reference(text), (*field.swaps, *decimal_swaps(field.decimal)))
        figure = self._derive(f"{field.name} (figure)", "string", text, plain)
        branches: list[Argument] = [
            apply("matches", reference(figure), _DECIMAL),
            reference(figure),
        ]
        points, key = dict(field.points), text
        if field.infinite:
            points = {word: sign * LARGEST for word, sign in INFINITIES.items()}
            key = self._derive(
                f"{field.name} (word)", "string", text, apply("lowercase", reference(text))
            )
        if points:
            branches.append(lookup(key, {t: number_text(n) for t, n in points.items()}, "string"))
        number = self._derive(f"{field.name} (number)", "double", text, apply("if", *branches))
        if not (formula := field.formula):
            return number
        cell = reference(text)
        cell = _swapped(cell, field.amount.swaps) if field.amount else apply("lowercase", cell)
        terms = self._derive(f"{field.name} (terms)", "string", text, cell)
        total = self._derive(f"{field.name} (sum)", "double", terms, self._formula(formula, terms))
        value = apply(
            "if", apply("isMissing", reference(number)), reference(total), reference(number)
        )
        return self._derive(f"{field.name} (amount)", "double", text, value)

    def _formula(self, term: Term, cell: str) -> Argument:
        if not isinstance(term, Formula):
            return term
        operation = term.operation
        if operation in ("whole", "real", "number", "named"):
            return reference(self._value(term, cell))
        if operation in ("field", "text"):
            self._named.add(self.tested[str(term.arguments[0])])
            return self.quantity(str(term.arguments[0]))
        parts = [self._formula(each, cell) for each in term.arguments]
        text = str(term.arguments[-1]) if parts else ""
        match operation:
            case "cell":
                return reference(cell)
            case "slice":
                # Some evaluators' `substring` fails beyond the end of the text.
                before, length = int(str(term.arguments[1])) - 1, text
                return apply("replace", parts[0], f"^.{{0,{before}}}(.{{0,{length}}}).*$", "$1")
            case "part":
                mark, skipped = _literally(str(term.arguments[1])), int(text) - 1
                pattern = f"(?s)^(?:(?:(?>.*?{mark}){{{skipped}}}(.*?)(?:{mark}.*)?)|.*)$"
                return apply("replace", parts[0], pattern, "$1")
            case "/":
                is_zero = apply("equal", parts[1], 0.0)
                return apply("if", is_zero, None, apply("/", *parts))
            case "same":
                return apply("if", apply("equal", *parts), YES, NO)
            case "rounded":
                value = apply("/", apply("rint", apply("*", parts[0], ROUNDED_TO)), ROUNDED_TO)
                if term.arguments[1] is None:
                    return value
                is_small = apply("lessThan", apply("abs", parts[0]), parts[1])
                return apply("if", is_small, value, parts[0])
            case "leading":
                return apply("replace", parts[0], f"^({_any_of(text)}*).*$", "$1")
            case "after":
                return _without(parts[0], f"^{_any_of(text)}+")
            case "without":
                return _without(parts[0], _literally(text))
            case "like":
                pattern = "".join({"_": r"\d", "%": ".*"}.get(c, _literally(c)) for c in text)
                return apply("matches", parts[0], f"^{pattern}$")
            case "only":
                return apply("matches", parts[0], f"^{_any_of(text)}*$")
            case "between":
                low = apply("greaterOrEqual", parts[0], parts[1])
                return apply("and", low, apply("lessOrEqual", parts[0], parts[2]))
            case "and" | "or" if len(parts) == 1:
                return parts[0]
            case "case" | "lookup":
                key = parts.pop(0) if operation == "lookup" else None
                rest = parts[-1:] if len(parts) % 2 else []
                for test, then in reversed(list(zip(parts[::2], parts[1::2], strict=False))):
                    # In pypmml a double equals no integer.
                    test = float(test) if isinstance(test, int) else test
                    test = test if key is None else apply("equal", key, test)
                    rest = [apply("if", test, then, *rest)]
                return rest[0]
            case "//":
                return apply("floor", apply("/", parts[0], float(text)))
            case "%":
                # `modulo` takes the sign of the divisor.
                divisor = apply("if", apply("lessThan", parts[0], 0), -float(text), float(text))
                return apply("modulo", parts[0], divisor)
        return apply((_FUNCTIONS | _OPERATORS).get(operation, operation), *parts)

    def _value(self, term: Formula, cell: str) -> str:
        """The field for a named value, or for a cast: only a field can turn text into a number."""
        if (cell, term) not in self._values:
            value = self._formula(term.arguments[-1], cell)
            kind = "string" if is_text(term) else "double"
            if term.operation == "named":
                name = self._derive(f"{cell or 'derived'} {term.arguments[0]}", kind, cell, value)
                self._named.add(name)
            else:
                value = apply("if", apply("matches", value, _DECIMAL), value)
                name = self._derive(f"{cell} {len(self._values) + 1}", kind, cell, value)
            self._values[cell, term] = name
        return self._values[cell, term]


def _data_field(field: AnyField, is_double: bool) -> Element:
    if is_double:
        gaps = [number_text(number) for number in field.sentinels]
    else:
        gaps = [gap for gap in field.gaps if gap]
    values = (element("Value", value=gap, property="missing") for gap in gaps)
    return typed("DataField", field.column, "double" if is_double else "string", *values)


def _compound(word: str, parts: list[Element]) -> Element:
    if len(parts) > 1:
        return element("CompoundPredicate", *parts, booleanOperator=word)
    return parts[0] if parts else element("True" if word == "and" else "False")


def predicate(test: Test, cells: PmmlCells) -> Element:
    if isinstance(test, Joined):
        return _compound(test.word, [predicate(part, cells) for part in test.parts])
    name = cells.tested[test.field.name]
    if isinstance(test, Contains):
        name = cells.containing(test)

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
