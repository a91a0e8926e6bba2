"""A model as one Python function that imports nothing."""

import builtins
import keyword
import math
import re
from collections.abc import Iterable, Mapping

from srgtool.errors import InputError, quoted
from srgtool.export.cell_tests import Among, Contains, Gap, Joined, Test
from srgtool.export.program import (
    Derivation,
    ExportProgram,
    Question,
    Result,
    cut_off,
    finite_bounds,
    handicaps,
    odd_cells,
    program_of,
    step_starts,
    verdicts_of,
)
from srgtool.export.python.python_cells import LINE, READER_NAMES, answers, readers, reading
from srgtool.export.raw_columns.fields import AnyField, DateField, NumberField
from srgtool.export.raw_columns.formulas import Formula, Term
from srgtool.rules.formats.words import word
from srgtool.rules.kinds import AnyModel
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.scorecard import PerUnit, Scorecard
from srgtool.scheme.derived.expressions import NO, YES
from srgtool.scheme.numerals import date_text, number_text
from srgtool.table.cells.words import is_spaceless

_OWN_NAMES = frozenset(
    {"row", "predict", "total", "totals", "score", "scores", "odds", "best", "up_to"}
)
_RESERVED = READER_NAMES | _OWN_NAMES | {name for name in vars(builtins) if name.islower()}
# The operations of derivations, other than arithmetic. A gap among texts is empty.
_DERIVED = {
    "named": "{1}",
    "case": '({1} if {0} else "")',
    "not in": "{0} not in [{others}]",
    "slice": "{0}[:{2}]",
    "trim": "{0}.strip(padding)",
    "lower": "{0}.lower()",
    **{name: name + "({0}, {others})" for name in ("part", "same")},
    "rounded": "rounded({0})",
}

Names = Mapping[str, str]


def to_python(model: AnyModel, *, details: bool = False, probability: str | None = None) -> str:
    program = program_of(model, "Python", details=details, probability=probability)
    for field in program.fields.values():
        _refuse_odd_numbers(field)
    names = _variables(program.fields)
    sought = (leaf for leaf in program.leaves if isinstance(leaf, Contains))
    spaced = [leaf.text for leaf in sought if not (leaf.field.separator or is_spaceless(leaf.text))]
    lines = [_summary(program), *readers(program.fields.values(), spaced), ""]
    waiting = dict(program.derivations)
    if waiting:
        stored = dict.fromkeys(f.column for f in program.fields.values() if f.origin == "table")
        lines.append(f"row = {{name: row[name] for name in {list(stored)!r}}}")
    for name, field in program.fields.items():
        if field.origin != "table" and field.column in waiting:
            value = _derived(waiting.pop(field.column), names)
            value = f"reckon(lambda: {value})" if field.origin == "number" else value
            lines.append(f"row[{field.column!r}] = {value}")
        lines += reading(field, names[name])
    lines += [""] * bool(program.fields)
    lines += program.written(
        lambda rules: _first_match(program, rules, names),
        lambda card: _adding(program, card, names),
    )
    return "def predict(row):\n" + "".join(f"    {line}\n" if line else "\n" for line in lines)


def _refuse_odd_numbers(field: AnyField) -> None:
    """Beyond SQL, the function reads dates in words and a minus that comes last."""
    shape = field.odd_shape if isinstance(field, NumberField) else None
    if shape and not shape.endswith("-"):
        raise InputError(
            f"The Python cannot read {quoted(field.column)}, which has {odd_cells(field)}.",
            "Learn from the plain numbers that `srg encode` writes.",
        )


def _summary(program: ExportProgram) -> str:
    gives = "The class of one case, or None" if program.model.classes else "The amount for one case"
    if program.has_details:
        gives = "A dict with the prediction for one case"
    return f'"""{gives}. `row` maps column names to cells."""'


def _variables(attributes: Iterable[str]) -> dict[str, str]:
    names: dict[str, str] = {}
    taken = set(_RESERVED)
    for position, attribute in enumerate(attributes, 1):
        name = re.sub(r"[^a-z0-9]+", "_", attribute.lower()).strip("_")
        if not name.isidentifier():
            name = f"column_{name or position}"
        while name in taken or keyword.iskeyword(name):
            name += "_"
        names[attribute] = name
        taken.add(name)
    return names


def _derived(term: Derivation | Term, names: Names) -> str:
    if isinstance(term, Question):
        answer = f"{YES!r} if {_test(term.holds, names)} else {NO!r}"
        return f"({answer}) if {_test(term.is_known, names)} else None"
    if not isinstance(term, Formula):
        return repr(term)
    if term.operation in ("field", "text"):
        return names[str(term.arguments[0])]
    first, *others = (_derived(each, names) for each in term.arguments)
    if term.operation in ("+", "-", "*", "/"):
        return f"({first} {term.operation} {others[0]})"
    return _DERIVED[term.operation].format(first, *others, others=", ".join(others))


def _returned(program: ExportProgram, values: Mapping[Result, str]) -> str:
    if not program.has_details:
        return f"return {values['prediction']}"
    return f"return {{{', '.join(f'{result!r}: {values[result]}' for result in program.results)}}}"


def _first_match(program: ExportProgram, rules: RuleSet, names: Names) -> list[str]:
    verdicts = {result: verdicts_of(program, rules, result) for result in program.results}

    def returned(position: int) -> str:
        return _returned(program, {key: repr(each[position]) for key, each in verdicts.items()})

    lines = []
    for position, (rule, test) in enumerate(zip(rules.rules, program.tests, strict=True)):
        lines += [*_condition(test, names, word(rule.id)), f"    {returned(position)}"]
    return [*lines, returned(-1)]


def _adding(program: ExportProgram, card: Scorecard, names: Names) -> list[str]:
    several = card.link == "softmax"
    lines = [f"totals = [0] * {len(card.classes)}" if several else "total = 0"]
    for rule, test in zip(card.rules, program.tests, strict=True):
        times = f" * {_units(rule.per, names[rule.per.attribute])}" if rule.per else ""
        added = [
            f"{f'totals[{column}]' if several else 'total'} += {number_text(points)}{times}"
            for column, points in enumerate(rule.points)
            if points
        ]
        if test == Joined("and", ()):
            lines += [f"{line}  # {word(rule.id)}" for line in added]
        elif added:
            lines += [*_condition(test, names, word(rule.id)), *(f"    {line}" for line in added)]
    ending = _softmax if several else _ordered if card.link == "ordinal" else _one_score
    return [*lines, *ending(program, card)]


def _units(per: PerUnit, name: str) -> str:
    held = f"min(max({name}, {number_text(per.low)}), {number_text(per.high)})"
    value = f"({number_text(per.gap)} if {name} is None else {held if per.is_held else name})"
    return f"({value} - {number_text(per.centre)})" if per.centre else value


def _one_score(program: ExportProgram, card: Scorecard) -> list[str]:
    score = f"score = {number_text(card.intercept[0])} + {number_text(card.unit)} * total"
    values: dict[Result, str] = {"total": "total", "prediction": "score"}
    if card.link == "log":
        values["prediction"] = f"{math.e!r} ** score"
    elif card.link == "logit":
        rest, risk = card.classes
        values["prediction"] = f"{risk!r} if score > {number_text(cut_off(card))} else {rest!r}"
        exponent = f"min({'-' if program.asked else ''}score, 700)"
        values["probability"] = f"1 / (1 + {math.e!r} ** {exponent})"
    for function, end in zip(("max", "min"), finite_bounds(card), strict=True):
        if end is not None:
            values["prediction"] = f"{function}({values['prediction']}, {number_text(end)})"
    if card.credit:
        values["score"] = "{} + {} * total".format(*map(number_text, card.score_line))
    return [score, _returned(program, values)]


def _ordered(program: ExportProgram, card: Scorecard) -> list[str]:
    lines = [f"best = sum(total > most for most in {list(card.thresholds)!r})"]
    if program.has_details:
        lines += [
            f"scores = [a + {number_text(card.unit)} * total for a in {step_starts(card)!r}]",
            f"up_to = [0, *(1 / (1 + {math.e!r} ** min(score, 700)) for score in scores), 1]",
        ]
    asked = "best" if program.asked is None else program.asked
    values: dict[Result, str] = {
        "prediction": f"{list(card.classes)!r}[best]",
        "probability": f"up_to[{asked} + 1] - up_to[{asked}]",
        "total": "total",
    }
    return [*lines, _returned(program, values)]


def _softmax(program: ExportProgram, card: Scorecard) -> list[str]:
    unit, asked = number_text(card.unit), "best" if program.asked is None else program.asked
    lines = [
        f"scores = [a + {unit} * b for a, b in zip({list(card.intercept)!r}, totals)]",
        "# What errors cost moves the choice, and of classes that tie the first wins.",
        f"best = max(range(len(scores)), key=lambda n: scores[n] + {handicaps(card)!r}[n])",
    ]
    if program.has_details:
        lines.append(f"odds = [{math.e!r} ** (score - max(scores)) for score in scores]")
    values: dict[Result, str] = {
        "prediction": f"{list(card.classes)!r}[best]",
        "probability": f"odds[{asked}] / sum(odds)",
        "total": f"totals[{asked}]",
    }
    return [*lines, _returned(program, values)]


def _condition(test: Test, names: Names, remark: str) -> list[str]:
    joined = test if isinstance(test, Joined) and test.parts else Joined("and", (test,))
    parts = [_test(part, names) for part in joined.parts]
    line = f"if {f' {joined.word} '.join(parts)}:  # {remark}"
    if len(line) <= LINE - 4 or len(parts) == 1:
        return [line]
    rest = [f"    {joined.word} {part}" for part in parts[1:]]
    return [f"if (  # {remark}", f"    {parts[0]}", *rest, "):"]


def _test(test: Test, names: Names) -> str:
    if isinstance(test, Joined):
        if not test.parts:
            return str(test.word == "and")
        return f"({f' {test.word} '.join(_test(part, names) for part in test.parts)})"
    name = names[test.field.name]
    if isinstance(test, Among):
        if len(test.texts) == 1:
            return f"{name} {'!=' if test.negated else '=='} {test.texts[0]!r}"
        return f"{name} {'not in' if test.negated else 'in'} {{{', '.join(map(repr, test.texts))}}}"
    if isinstance(test, Contains):
        if not (test.field.separator or is_spaceless(test.text)):
            return f"{'not ' * test.negated}has({name}, {test.text!r})"
        cell = answers(test.field, name) if test.field.separator else name
        return f"{test.text!r} {'not in' if test.negated else 'in'} {cell}"
    if isinstance(test, Gap):
        return f"{name} is {'not ' if test.negated else ''}None"
    is_moment = isinstance(test.field, DateField) and not test.field.part
    bound = f"moment({date_text(test.number)!r})" if is_moment else number_text(test.number)
    guard = "None or" if test.or_gap else "not None and"
    op = {"=": "==", "<>": "!="}.get(test.op, test.op)
    return f"({name} is {guard} {name} {op} {bound})"
