"""A rule set as one SQL CASE expression."""

import re
from dataclasses import dataclass

from srgtool.errors import InputError, quoted
from srgtool.export.fields import Field
from srgtool.export.lowering import Among, Gap, Joined, Limit, Test, comparable_date, lowered
from srgtool.rules.ruleset import RuleSet
from srgtool.scheme.numerals import number_text

# Dialects share no escape for these, and printed as they are they would steer a terminal.
_UNWRITABLE = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]"
)
_PLAIN_ID = re.compile(r"[\w.-]+")
# DuckDB loads a column of such words as BOOLEAN, whose text is true or false.
_BOOLEANS = {"yes": "true", "no": "false", "t": "true", "f": "false", "y": "true", "n": "false"}
_EXACT_DIGITS = 15


def to_sql(rule_set: RuleSet, *, typed_columns: bool = False) -> str:
    """With `typed_columns`, numbers must be stored as numbers, and text as it was in training."""
    program, writer = lowered(rule_set, "SQL"), _Writer(typed_columns)
    lines = ["CASE"]
    for rule, test in program.steps:
        parts = test.parts if isinstance(test, Joined) and test.parts else (test,)
        joint = f"\n  {test.word.upper():>4} " if isinstance(test, Joined) else ""
        remark = f" /* {rule.id} */" if _PLAIN_ID.fullmatch(rule.id) else ""
        lines.append(f"  WHEN {joint.join(map(writer.test, parts))}")
        lines.append(f"  THEN {_text(rule.label)}{remark}")
    if not program.steps:
        lines.append("  WHEN 1 = 0 THEN NULL")
    default = program.rule_set.default
    return "\n".join([*lines, f"  ELSE {'NULL' if default is None else _text(default)}", "END\n"])


def _in_quotes(text: str, mark: str) -> str:
    if found := _UNWRITABLE.search(text):
        raise InputError(
            f"SQL cannot express the control character U+{ord(found[0]):04X} in {quoted(text)}.",
            "Remove it from the table, or use --format python.",
        )
    return mark + text.replace(mark, 2 * mark) + mark


def _text(text: str) -> str:
    return _in_quotes(text, "'")


def _name(field: Field) -> str:
    return _in_quotes(field.name, '"')


def _number(number: float) -> str:
    """A long decimal gets an exponent, or a database would read it as DECIMAL and round it."""
    text = number_text(number)
    return f"{text}e0" if len(text) > _EXACT_DIGITS and "e" not in text else text


def _with_booleans(test: Among) -> list[str]:
    known = {text.lower() for text in test.field.levels}
    if len(set(test.field.levels.values())) > 2 or not known <= {*_BOOLEANS, "true", "false"}:
        return list(test.texts)
    words = (_BOOLEANS.get(text.lower(), text.lower()) for text in test.texts)
    twins = [w for w in words if w in ("true", "false") and w not in test.field.levels]
    return list(dict.fromkeys((*test.texts, *twins)))


@dataclass(frozen=True)
class _Writer:
    typed: bool

    def test(self, test: Test) -> str:
        if isinstance(test, Joined):
            if not test.parts:
                return "1 = 1" if test.word == "and" else "1 = 0"
            return f"({f' {test.word.upper()} '.join(map(self.test, test.parts))})"
        if isinstance(test, Among):
            return self.among(test)
        value = self.date(test.field) if test.field.kind == "date" else self.number(test.field)
        if isinstance(test, Gap):
            return f"{value} IS {'NOT ' if test.negated else ''}NULL"
        return self.limit(test, value)

    def limit(self, test: Limit, value: str) -> str:
        is_date = test.field.kind == "date"
        bound = _text(comparable_date(test)) if is_date else _number(test.number)
        text = f"{value} {test.op} {bound}"
        return f"COALESCE({text}, 1 = 1)" if test.or_gap else text

    def among(self, test: Among) -> str:
        value = self.text(test.field)
        if test.holds_when_absent:
            value = f"COALESCE({value}, '')"
        texts = _with_booleans(test)
        if len(texts) == 1:
            return f"{value} {'<>' if test.negated else '='} {_text(texts[0])}"
        return f"{value} {'NOT IN' if test.negated else 'IN'} ({', '.join(map(_text, texts))})"

    def text(self, field: Field) -> str:
        value = _name(field) if self.typed else f"TRIM(CAST({_name(field)} AS TEXT))"
        return f"LOWER({value})" if field.lowered else value

    def date(self, field: Field) -> str:
        text = f"CAST({_name(field)} AS TEXT)"
        if self.typed:
            value = f"REPLACE({text}, 'T', ' ')"
        else:
            text = f"TRIM({text})"
            value = f"CASE WHEN {text} LIKE '____-__-__%' THEN REPLACE({text}, 'T', ' ') END"
        for gap in field.gaps:
            if gap[:1].isdigit():
                value = f"NULLIF({value}, {_text(gap.replace('T', ' '))})"
        return value

    def number(self, field: Field) -> str:
        value = _name(field)
        if not self.typed or field.points:
            # SQLite would read NA as 0, and DuckDB would stop. No marker starts with a digit.
            first = f"SUBSTR(LTRIM(CAST({value} AS TEXT), ' +-.'), 1, 1)"
            cast = f"CAST({value} AS DOUBLE PRECISION)"
            value = f"CASE WHEN {first} BETWEEN '0' AND '9' THEN {cast} END"
        for sentinel in field.sentinels:
            value = f"NULLIF({value}, {_number(sentinel)})"
        if field.points:
            named = " ".join(f"WHEN {_text(t)} THEN {_number(n)}" for t, n in field.points.items())
            value = f"CASE {self.text(field)} {named} ELSE {value} END"
        if field.period:
            period = _number(field.period)
            value = f"({value} - {period} * FLOOR({value} / CAST({period} AS DOUBLE PRECISION)))"
        return value
