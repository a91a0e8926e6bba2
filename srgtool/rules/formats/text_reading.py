"""Reads the text form of a rule set."""

from dataclasses import dataclass, field
from typing import Any

from srgtool.errors import InputError, quoted
from srgtool.rules.binding.resolving import Vocabulary, resolve_with
from srgtool.rules.conditions import MAX_DEPTH
from srgtool.rules.formats.condition_parser import read_condition
from srgtool.rules.formats.scanning import Scanner
from srgtool.rules.formats.words import NUMBERED, REFERENCE
from srgtool.rules.ruleset import Rule, RuleSet
from srgtool.scheme.model import Scheme
from srgtool.table.names import fold

_NO_STOPS: frozenset[str] = frozenset()


@dataclass
class _Draft:
    rules: list[Rule] = field(default_factory=list)
    once: dict[str, Any] = field(default_factory=dict)  # TARGET, ELSE and MISSING
    attributes: dict[str, Any] = field(default_factory=dict)
    numbers: dict[int, str] = field(default_factory=dict)
    lines: dict[Any, int] = field(default_factory=dict)  # of the scheme's entries


def rules_from_text(text: str, source: str) -> RuleSet:
    """The rules, in the names that the text's own ATTRIBUTE lines give."""
    scanner, draft = Scanner(text, source), _Draft()
    while scanner.next.kind != "end":
        _statement(scanner, draft)
        if scanner.on_same_line and scanner.next.key != "else":
            raise scanner.unexpected("the end of the line")
    if not draft.rules and not draft.once:
        raise InputError(f"{source} holds no rules.", "Write one like IF age > 30 THEN yes.")
    scheme = _scheme(draft, source)
    rule_set = RuleSet(draft.once.get("TARGET"), tuple(draft.rules), draft.once.get("ELSE"), scheme)
    return resolve_with(rule_set, Vocabulary(scheme, draft.numbers)) if scheme else rule_set


def _scheme(draft: _Draft, source: str) -> Scheme | None:
    if not draft.attributes and "MISSING" not in draft.once:
        return None
    from srgtool.scheme.document.plain_form import scheme_from_document

    document = {"version": 1, "attributes": draft.attributes}
    if "MISSING" in draft.once:
        document["missing"] = draft.once["MISSING"]
    return scheme_from_document(document, source, draft.lines)


def _heading(scanner: Scanner) -> str:
    """The keyword that starts this line, unless it is the name of an attribute or a rule."""
    token = scanner.next
    if token.key == "else":
        return "ELSE"
    heading = token.text.upper() if token.kind == "word" else ""
    if heading not in ("TARGET", "ATTRIBUTE", "MISSING"):
        return ""
    following = token
    while following.kind != "end" and following.line == token.line:
        if following.kind == "sign" and following.key == "then":
            return ""
        previous, following = following, scanner.after(following)
        if previous is token and following.key == ":" and scanner.after(following).key == "if":
            return ""
    return heading


def _statement(scanner: Scanner, draft: _Draft) -> None:
    place, heading = scanner.place(scanner.next), _heading(scanner)
    if not heading:
        if "ELSE" in draft.once:
            raise InputError(
                f"{place}: this rule comes after ELSE.", "Move the ELSE line below it."
            )
        draft.rules.append(_rule(scanner, draft))
        return
    scanner.take()
    scanner.accept(":")
    if heading in draft.once:
        raise InputError(f"{place}: this is the second {heading}.", "Keep one.")
    if heading == "ATTRIBUTE":
        _attribute(scanner, draft, place)
    elif heading == "MISSING":
        draft.lines["missing",] = scanner.next.line
        draft.once[heading] = _entry(scanner, 0)
    elif heading == "ELSE":
        draft.once[heading] = _label(scanner, draft)
    else:
        draft.once[heading] = _rest_of_line(scanner, "the name of the class column")


def _rule(scanner: Scanner, draft: _Draft) -> Rule:
    place, name = scanner.place(scanner.next), ""
    following = scanner.next
    while following.kind in ("word", "quoted") and following.key != "if":
        following = scanner.after(following)
    if following.key == ":" and following.line == scanner.next.line:
        name = scanner.phrase("the rule's id", _NO_STOPS)
        scanner.expect(":", '":"')
    scanner.accept("if")
    when = read_condition(scanner)
    scanner.expect("then", "AND, OR or THEN")
    return Rule(when, _label(scanner, draft), name, place=place)


def _label(scanner: Scanner, draft: _Draft) -> str:
    """`poisonous`, `class = poisonous`, or the paper's `x ∈ poisonous`."""
    first = scanner.next
    if first.kind == "word" and first.text.lower().startswith(REFERENCE):
        raise InputError(
            f"{scanner.place(first)}: a rule predicts one class, not {quoted(first.text)}.",
            "Write one rule for each class. Its reference cases are those of that class.",
        )
    if first.kind in ("word", "quoted") and scanner.on_same_line:
        second, target = scanner.after(first), draft.once.get("TARGET")
        if second.key == "=" and second.line == first.line:
            if target is not None and fold(first.text) not in (fold(target), "class"):
                raise InputError(
                    f"{scanner.place(first)}: the rule predicts {quoted(first.text)}, but the "
                    f"target is {quoted(target)}.",
                    "Put a class that holds = in double quotes.",
                )
            if fold(first.text) != "class":
                draft.once.setdefault("TARGET", first.text)
        if second.text == "∈" or (second.key == "=" and second.line == first.line):
            scanner.take()
            scanner.take()
    return _rest_of_line(scanner, "a class")


def _rest_of_line(scanner: Scanner, wanted: str) -> str:
    """Signs need no quotes here, since classes such as >50K are common."""
    if not scanner.on_same_line:
        raise scanner.unexpected(wanted)
    first = scanner.take()
    if first.kind == "quoted":
        return first.text
    while scanner.on_same_line and scanner.next.key != "else":
        if scanner.next.key in ("if", "then"):
            raise scanner.unexpected("the end of the line", "Start each rule on a new line.")
        scanner.take()
    return scanner.text[first.start : scanner.last.end]


def _attribute(scanner: Scanner, draft: _Draft, place: str) -> None:
    name = scanner.phrase("an attribute", _NO_STOPS)
    if (numbered := NUMBERED.fullmatch(name)) and scanner.accept("="):
        name = draft.numbers[int(numbered[1])] = scanner.phrase("an attribute", _NO_STOPS)
    if name in draft.attributes:
        raise InputError(f"{place}: this is the second ATTRIBUTE {quoted(name)}.", "Keep one.")
    if scanner.next.key != "{":
        raise scanner.unexpected("its entry of a scheme, such as {type: nominal},")
    draft.lines["attributes", name] = scanner.next.line
    draft.attributes[name] = _entry(scanner, 0)


def _entry(scanner: Scanner, depth: int) -> Any:
    """Part of a scheme, written on one line as in its YAML file. Every scalar stays text."""
    if depth > MAX_DEPTH:
        raise InputError(f"{scanner.place(scanner.next)}: this is nested too deeply.")
    opener = scanner.accept("[", "{")
    if not opener:
        return scanner.phrase("a value", _NO_STOPS)
    closer = "]" if opener == "[" else "}"
    items: list[Any] = []
    pairs: dict[str, Any] = {}
    while not scanner.accept(closer):
        if opener == "[":
            items.append(_entry(scanner, depth + 1))
        else:
            key = scanner.phrase("a key", _NO_STOPS)
            if key in pairs:
                raise InputError(f"{scanner.place(scanner.last)}: {quoted(key)} is given twice.")
            scanner.expect(":", '":"')
            pairs[key] = _entry(scanner, depth + 1)
        if scanner.next.key != closer:
            scanner.expect(",", f'"," or "{closer}"')
    return items if opener == "[" else pairs
