"""A rule set as one Python function that imports nothing."""

import keyword
import re
from collections.abc import Iterable, Mapping

from srgtool.export.fields import Field
from srgtool.export.lowering import Among, Gap, Joined, Test, comparable_date, lowered
from srgtool.rules.formats.words import word
from srgtool.rules.ruleset import RuleSet
from srgtool.scheme.numerals import number_text
from srgtool.table.cells.parsed import GAP_MARKERS

_LINE = 100
_HEAD = '''\
def predict(row):
    """The class of one case, or None. `row` maps column names to cells."""

    def text(name):
        cell = row[name]
        absent = type(cell).__name__ in ("NoneType", "NAType", "NaTType") or cell != cell
        return "" if absent else str(cell).strip()
'''
_NUMBER = """
    def number(name, gaps=()):
        cell = text(name)
        if cell in gaps or cell.lower() in markers:
            return None
        try:
            return None if float(cell) in gaps else float(cell)
        except ValueError:
            raise ValueError(f"{name!r} is {cell!r}, not a plain number") from None
"""
_DATE = """
    def date(name, gaps=()):
        cell = text(name)
        if cell in gaps or cell.lower() in markers:
            return None
        if not (cell[:4].isdigit() and cell[4:5] == cell[7:8] == "-"):
            raise ValueError(f"{name!r} is {cell!r}, not a date such as 2024-12-31")
        return cell.replace("T", " ")
"""
_CLOCK = """
    def clock(name, gaps=()):
        cell = text(name)
        if cell in gaps or ":" not in cell:
            return number(name, gaps)
        figures = cell.lower().rstrip(" apm.")
        half = cell.lower()[len(figures) :].strip()[:1]
        hours, minutes, seconds = [int(part) for part in (figures + ":0").split(":")[:3]]
        if half:
            hours = hours % 12 + (12 if half == "p" else 0)
        return (hours * 3600 + minutes * 60 + seconds) / 3600
"""
_RESERVED = frozenset({
    "int", "clock", "row", "text", "number", "date", "markers", "predict", "type", "str", "float",
})  # fmt: skip


def to_python(rule_set: RuleSet) -> str:
    program = lowered(rule_set, "Python")
    names = _variables(program.fields)
    kinds = {field.kind for field in program.fields}
    code = _HEAD + _NUMBER * ("number" in kinds) + _DATE * ("date" in kinds)
    code += _CLOCK * any(field.clock for field in program.fields)
    lines = [""]
    if kinds - {"text"}:
        lines += ["    markers = {", *_wrapped(map(ascii, sorted(GAP_MARKERS))), "    }"]
    for field in program.fields:
        lines += [f"    {line}" for line in _reading(field, names[field.name])]
    lines += [""] * bool(program.fields)
    for rule, test in program.steps:
        lines += [*_condition(test, names, word(rule.id)), f"        return {rule.label!r}"]
    return code + "\n".join([*lines, f"    return {program.rule_set.default!r}\n"])


def _wrapped(items: Iterable[str]) -> list[str]:
    lines = [" " * 7]
    for item in items:
        if len(lines[-1]) + len(item) + 2 > _LINE:
            lines.append(" " * 7)
        lines[-1] += f" {item},"
    return lines


def _variables(fields: Iterable[Field]) -> dict[str, str]:
    names: dict[str, str] = {}
    taken = set(_RESERVED)
    for position, field in enumerate(fields, 1):
        name = re.sub(r"[^a-z0-9]+", "_", field.name.lower()).strip("_")
        if not name.isidentifier():
            name = f"column_{name or position}"
        while name in taken or keyword.iskeyword(name):
            name += "_"
        names[field.name] = name
        taken.add(name)
    return names


def _reading(field: Field, name: str) -> list[str]:
    text = f"text({field.name!r}){'.lower()' if field.lowered else ''}"
    if field.kind == "text":
        return [f"{name} = {text}"]
    gaps = [*(gap for gap in field.gaps if gap.lower() not in GAP_MARKERS), *field.sentinels]
    value = (
        f"{'clock' if field.clock else field.kind}({field.name!r}{f', {gaps!r}' if gaps else ''})"
    )
    lines = [f"{name} = {value}"]
    if field.points:
        points = ", ".join(f"{t!r}: {number_text(n)}" for t, n in field.points.items())
        lines = [f"{name} = {{{points}}}.get({text})", f"if {name} is None:", f"    {lines[0]}"]
    if field.period:
        lines += [f"if {name} is not None:", f"    {name} %= {number_text(field.period)}"]
    return lines


def _condition(test: Test, names: Mapping[str, str], remark: str) -> list[str]:
    joined = test if isinstance(test, Joined) and test.parts else Joined("and", (test,))
    parts = [_test(part, names) for part in joined.parts]
    line = f"    if {f' {joined.word} '.join(parts)}:  # {remark}"
    if len(line) <= _LINE or len(parts) == 1:
        return [line]
    rest = [f"        {joined.word} {part}" for part in parts[1:]]
    return [f"    if (  # {remark}", f"        {parts[0]}", *rest, "    ):"]


def _test(test: Test, names: Mapping[str, str]) -> str:
    if isinstance(test, Joined):
        if not test.parts:
            return str(test.word == "and")
        return f"({f' {test.word} '.join(_test(part, names) for part in test.parts)})"
    name = names[test.field.name]
    if isinstance(test, Among):
        if len(test.texts) == 1:
            return f"{name} {'!=' if test.negated else '=='} {test.texts[0]!r}"
        return f"{name} {'not in' if test.negated else 'in'} {{{', '.join(map(repr, test.texts))}}}"
    if isinstance(test, Gap):
        return f"{name} is {'not ' if test.negated else ''}None"
    bound = repr(comparable_date(test)) if test.field.kind == "date" else number_text(test.number)
    guard = "None or" if test.or_gap else "not None and"
    return f"({name} is {guard} {name} {test.op} {bound})"
