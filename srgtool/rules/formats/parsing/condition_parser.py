"""Reads a typed condition, in words or in the paper's signs. NOT binds first, then AND, then OR."""

import math
from dataclasses import replace
from typing import Any

from srgtool.errors import InputError, quoted
from srgtool.notes import warn
from srgtool.rules.conditions import (
    MAX_DEPTH,
    All,
    AnyOf,
    Arc,
    Bound,
    CaseClause,
    Compare,
    Condition,
    Has,
    In,
    Missing,
    Not,
    OfReference,
    conjunction,
)
from srgtool.rules.formats.parsing.tokens import Scanner
from srgtool.rules.formats.words import DATE, NUMBER, REFERENCE
from srgtool.table.names import fold

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_BOUNDS = ("<", "<=", ">", ">=")
_MIRRORED: dict[str, Any] = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "!=": "!="}
_VALUE_ENDS = frozenset({"and", "or", "then", "else"})
_VERBS = ("has", "lacks")
_CLAUSE_ENDS = ("", "and", "or", "then", "(", ")", "]")
_TESTS = "a test such as =, <=, in or is missing"


def parse_condition(text: str, source: str = "the condition", lines: bool = True) -> Condition:
    scanner = Scanner(text, source, lines=lines)
    condition = read_condition(scanner)
    if scanner.next.kind != "end":
        raise scanner.unexpected("AND or OR")
    return condition


def read_condition(scanner: Scanner) -> Condition:
    place = scanner.place(scanner.next)
    condition = _any(scanner, 0)
    # As the rules that are learnt have it, so that their text reads back to the same tree.
    condition = condition if isinstance(condition, AnyOf) else conjunction([condition])
    if _depth(condition) > MAX_DEPTH:
        raise _too_deep(place)
    return condition


def _depth(condition: Condition) -> int:
    if isinstance(condition, All | AnyOf):
        return 1 + max(map(_depth, condition.parts), default=0)
    return 1 + _depth(condition.part) if isinstance(condition, Not) else 0


def _too_deep(place: str) -> InputError:
    return InputError(f"{place}: the rule is nested more than {MAX_DEPTH} deep, the limit.")


def _any(scanner: Scanner, depth: int) -> Condition:
    parts = [_all(scanner, depth)]
    while scanner.accept("or"):
        parts.append(_all(scanner, depth))
    return parts[0] if len(parts) == 1 else AnyOf(tuple(parts))


def _all(scanner: Scanner, depth: int) -> Condition:
    parts = [_term(scanner, depth)]
    while scanner.accept("and"):
        parts.append(_term(scanner, depth))
    return parts[0] if len(parts) == 1 else All(tuple(parts))


def _term(scanner: Scanner, depth: int) -> Condition:
    if depth > MAX_DEPTH:
        raise _too_deep(scanner.place(scanner.next))
    if scanner.accept("not"):
        # The bracket after a NOT adds no level of its own.
        return Not(_term(scanner, depth + (scanner.next.key not in ("(", "["))))
    if opener := scanner.accept("(", "["):
        inner = _any(scanner, depth + 1)
        scanner.expect(_CLOSERS[opener], f'AND, OR or "{_CLOSERS[opener]}"')
        return inner
    token = scanner.next
    if token.kind == "word" and token.text.lower() in ("true", "false"):
        following = scanner.after(token)
        if following.kind == "end" or following.key in ("and", "or", "then", ")", "]"):
            return All(()) if scanner.take().text.lower() == "true" else AnyOf(())
    clause = _answer_clause(scanner) or _clause(scanner)
    if isinstance(clause, In | Has) and scanner.next.key == "(" and scanner.on_same_line:
        for key in ("(", "and", "is", "present", ")"):
            scanner.expect(key, "AND, OR or THEN" if key == "and" else quoted(key))
        return replace(clause, over_gaps=True)
    return clause


def _answer_clause(scanner: Scanner) -> Condition | None:
    """`channels has sms`. In `has children = yes`, and wherever a test follows, it is a name."""
    tokens, token = [], scanner.next
    while token.kind in ("word", "quoted") and not token.key and token.line == scanner.next.line:
        tokens.append(token)
        token = scanner.after(token)
    verbs = [
        n for n, t in enumerate(tokens[:-1]) if n and t.kind == "word" and t.text.lower() in _VERBS
    ]
    if not verbs or token.key not in _CLAUSE_ENDS:
        return None
    for _ in tokens:
        scanner.take()
    words = [token.text for token in tokens]
    name, verb, value = " ".join(words[: verbs[0]]), words[verbs[0]], words[verbs[0] + 1 :]
    clause = Has(name, " ".join(value), verb.lower() == "lacks")
    if tokens[0].kind == "word" and name.lower().startswith(REFERENCE):
        return OfReference(replace(clause, attribute=name[len(REFERENCE) :].removeprefix(" ")))
    return clause


def _at_reference(scanner: Scanner) -> bool:
    return scanner.next.kind == "word" and scanner.next.text.lower().startswith(REFERENCE)


def _name(scanner: Scanner) -> tuple[str, bool]:
    """An attribute, and whether it is the reference case's."""
    if not _at_reference(scanner):
        return scanner.phrase("an attribute"), False
    if scanner.next.text.lower() == REFERENCE:
        scanner.take()
        return scanner.phrase("an attribute"), True
    return scanner.phrase("an attribute")[len(REFERENCE) :], True


def _clause(scanner: Scanner) -> Condition:
    first = scanner.next
    name, of_reference = _name(scanner)
    op: Any = scanner.accept("=", "!=", *_BOUNDS)
    if op and (_at_reference(scanner) or (of_reference and _names(scanner, name))):
        other, other_is_reference = _name(scanner)
        if fold(other) != fold(name) or of_reference == other_is_reference:
            raise InputError(
                f"{scanner.place(first)}: {quoted(name)} can be compared only with the same "
                "attribute of the other case.",
                "Write it like odor = ref.odor. Put a value that starts with ref. in quotes.",
            )
        return Compare(name, _MIRRORED[op] if of_reference else op)
    clauses: list[CaseClause]
    if op in _BOUNDS and _is_range(scanner):
        low = name if first.kind == "quoted" else _bare_bound(name, scanner)
        name, of_reference = _name(scanner)
        upper: Any = scanner.take().key
        clauses = [Bound(name, _MIRRORED[op], low), Bound(name, upper, _bound(scanner))]
    elif op in _BOUNDS:
        clauses = [Bound(name, op, _bound(scanner))]
    elif op:
        clauses = [In(name, (_value(scanner),), op == "!=")]
    else:
        clauses = _worded(scanner, name)
    parts = tuple(OfReference(clause) if of_reference else clause for clause in clauses)
    return parts[0] if len(parts) == 1 else All(parts)


def _names(scanner: Scanner, name: str) -> bool:
    """Whether the attribute's own bare name comes next, as in `ref.odor = odor`."""
    words, token = [], scanner.next
    while token.kind == "word" and not token.key and token.line == scanner.next.line:
        words.append(token.text)
        token = scanner.after(token)
    return bool(words) and " ".join(words) == name


def _is_range(scanner: Scanner) -> bool:
    """Whether a name and a second bound come next, as in `30 < age <= 45`."""
    token = scanner.next
    while token.kind in ("word", "quoted") and not token.key:
        token = scanner.after(token)
    return token is not scanner.next and token.key in _BOUNDS


def _worded(scanner: Scanner, name: str) -> list[CaseClause]:
    said_is = scanner.accept("is")
    if scanner.accept("between"):
        low = _bound(scanner)
        scanner.expect("and", "AND")
        return [Bound(name, ">=", low), Bound(name, "<=", _bound(scanner))]
    if scanner.accept("arc", "from"):
        scanner.accept("from")
        start = scanner.phrase("the start of an arc")
        scanner.expect("to", '"to"')
        end = _value(scanner)
        first, last = _bare_bound(start, scanner), _bare_bound(end, scanner)
        if isinstance(first, str) or isinstance(last, str):
            return [Arc(name, math.nan, math.nan, (start, end))]
        return [Arc(name, first, last)]
    negated = bool(scanner.accept("not"))
    if state := scanner.accept("missing", "present"):
        return [Missing(name, (state == "present") != negated)]
    if member := scanner.accept("in", "not in"):
        return [In(name, _values(scanner), (member == "not in") != negated)]
    if said_is:
        return [In(name, (_value(scanner),), negated)]
    raise scanner.unexpected(_TESTS)


def _value(scanner: Scanner) -> str:
    return scanner.phrase("a value", _VALUE_ENDS)


def _values(scanner: Scanner) -> tuple[str, ...]:
    opener = scanner.accept(*_CLOSERS)
    if not opener:
        raise scanner.unexpected("a list of values in { }")
    values = [scanner.phrase("a value", frozenset({"then"}))]
    while scanner.accept(",") and scanner.next.key != _CLOSERS[opener]:
        values.append(scanner.phrase("a value", frozenset({"then"})))
    scanner.expect(_CLOSERS[opener], f'"," or "{_CLOSERS[opener]}"')
    if opener != "{" and _look_like_ends(values):
        low, high = values
        warn(
            f"{scanner.place(scanner.last)}: {opener}{low}, {high}{_CLOSERS[opener]} is a list of "
            f"two values, not a range.\nFor a range, write `between {low} and {high}`. For just "
            "those two, put them in { }."
        )
    return tuple(values)


def _look_like_ends(values: list[str]) -> bool:
    """Two numbers or dates with room between them, unlike the codes 1 and 2."""
    if len(values) != 2 or not all(map(NUMBER.fullmatch, values)):
        return len(values) == 2 and all(map(DATE.fullmatch, values))
    low, high = map(float, values)
    return low < high and not (low.is_integer() and high == low + 1)


def _bound(scanner: Scanner) -> float | str:
    bare = scanner.next.kind == "word"
    text = _value(scanner)
    if bare and scanner.next.key == ",":
        raise scanner.unexpected("AND, OR or THEN", "Write a number like 1234.5, with no comma.")
    return _bare_bound(text, scanner) if bare else text


def _bare_bound(text: str, scanner: Scanner) -> float | str:
    text = text.replace("−", "-")
    if not NUMBER.fullmatch(text):
        return text
    if not math.isfinite(number := float(text)):
        raise InputError(f"{scanner.place(scanner.last)}: {quoted(text)} is too large a number.")
    return number
