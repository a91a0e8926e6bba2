"""Reads the text form of a rule list."""

import re

from srgtool.errors import InputError, quoted
from srgtool.notes import muted
from srgtool.rules.conditions import attributes_of
from srgtool.rules.formats.parsing.condition_parser import parse_condition, read_condition
from srgtool.rules.formats.parsing.statements import (
    Declared,
    read_heading,
    read_rule_id,
    rest_of_line,
)
from srgtool.rules.formats.parsing.tokens import Scanner
from srgtool.rules.formats.words import REFERENCE
from srgtool.rules.ruleset import Rule, RuleSet
from srgtool.table.names import fold


def rules_from_text(text: str, source: str) -> RuleSet:
    """The rules, in the names that the text's own ATTRIBUTE lines give."""
    scanner, declared, rules = Scanner(text, source), Declared(), []
    while scanner.next.kind != "end":
        heading = read_heading(scanner, declared, ["ELSE"])
        if heading == "ELSE":
            declared.once[heading] = _label(scanner, declared)
        elif not heading:
            rules.append(_rule(scanner, declared))
        if scanner.on_same_line and scanner.next.key != "else":
            raise scanner.unexpected("the end of the line")
    if not rules and not declared.once:
        raise InputError(f"{source} holds no rules.", "Write one like IF age > 30 THEN yes.")
    rule_set = RuleSet(declared.once.get("TARGET"), tuple(rules), declared.once.get("ELSE"))
    return declared.applied_to(rule_set, source)


def _rule(scanner: Scanner, declared: Declared) -> Rule:
    place = scanner.place(scanner.next)
    if "ELSE" in declared.once:
        raise InputError(f"{place}: this rule comes after ELSE.", "Move the ELSE line below it.")
    name = read_rule_id(scanner)
    scanner.accept("if")
    when = read_condition(scanner)
    scanner.expect("then", "AND, OR or THEN")
    return Rule(when, _label(scanner, declared), name, place=place)


def _label(scanner: Scanner, declared: Declared) -> str:
    """`poisonous`, `class = poisonous`, or the paper's `x ∈ poisonous`."""
    first = scanner.next
    if first.kind == "word" and first.text.lower().startswith(REFERENCE):
        raise InputError(
            f"{scanner.place(first)}: a rule predicts one class, not {quoted(first.text)}.",
            "Write one rule for each class. Its reference cases are those of that class.",
        )
    if first.kind in ("word", "quoted") and scanner.on_same_line:
        second, target = scanner.after(first), declared.once.get("TARGET")
        if second.key == "=" and second.line == first.line:
            if target is not None and fold(first.text) not in (fold(target), "class"):
                raise InputError(
                    f"{scanner.place(first)}: the rule predicts {quoted(first.text)}, but the "
                    f"target is {quoted(target)}.",
                    "Put a class that holds = in double quotes.",
                )
            if fold(first.text) != "class":
                declared.once.setdefault("TARGET", first.text)
        if second.text == "∈" or (second.key == "=" and second.line == first.line):
            scanner.take()
            scanner.take()
    start = scanner.next
    label = rest_of_line(scanner, "a class")
    rest = re.split(r"(?i)\s(?:and|or)\s|&|∧", label, maxsplit=1)[1:]
    if start.kind != "quoted" and rest and _is_condition(rest[0]):
        raise InputError(
            f"{scanner.place(start)}: {quoted(rest[0].strip())} is a test, but it stands after "
            "the class.",
            f"Move it before THEN. If the class is {quoted(label)}, put it in double quotes.",
        )
    return label


def _is_condition(text: str) -> bool:
    try:
        with muted():
            return bool(attributes_of(parse_condition(text.lstrip("&"))))
    except InputError:
        return False
