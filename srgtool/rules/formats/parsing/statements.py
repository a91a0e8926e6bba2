"""The lines that the text of a rule list and that of a scorecard share."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from srgtool.errors import InputError, quoted
from srgtool.rules.binding.checked_clauses import Vocabulary, resolve_with
from srgtool.rules.conditions import MAX_DEPTH
from srgtool.rules.formats.parsing.tokens import Scanner
from srgtool.rules.formats.words import NUMBERED
from srgtool.rules.kinds import SameModel, changed

_NO_STOPS: frozenset[str] = frozenset()
_SHARED = ("TARGET", "ATTRIBUTE", "MISSING")


@dataclass
class Declared:
    """What the lines that are not rules say."""

    once: dict[str, Any] = field(default_factory=dict)  # by heading
    attributes: dict[str, Any] = field(default_factory=dict)
    numbers: dict[int, str] = field(default_factory=dict)
    lines: dict[Any, int] = field(default_factory=dict)  # of the scheme's entries

    def applied_to(self, model: SameModel, source: str) -> SameModel:
        """The model in the names that the ATTRIBUTE lines give."""
        if not self.attributes and "MISSING" not in self.once:
            return model
        from srgtool.scheme.document.plain_form import scheme_from_document

        document = {"version": 1, "attributes": self.attributes}
        if "MISSING" in self.once:
            document["missing"] = self.once["MISSING"]
        scheme = scheme_from_document(document, source, self.lines)
        return resolve_with(changed(model, scheme=scheme), Vocabulary(scheme, self.numbers))


def read_heading(scanner: Scanner, declared: Declared, others: Collection[str]) -> str:
    """The line's heading, or nothing before a rule. After one of `others` the caller reads on."""
    place, heading = scanner.place(scanner.next), _heading(scanner, (*_SHARED, *others))
    if not heading:
        return ""
    scanner.take()
    scanner.accept(":")
    if heading in declared.once:
        raise InputError(f"{place}: this is the second {heading}.", "Keep one.")
    if heading == "ATTRIBUTE":
        _attribute(scanner, declared, place)
    elif heading == "MISSING":
        declared.lines["missing",] = scanner.next.line
        declared.once[heading] = read_entry(scanner)
    elif heading == "TARGET":
        declared.once[heading] = rest_of_line(scanner, "the name of the class column")
    return heading


def _heading(scanner: Scanner, headings: Collection[str]) -> str:
    """The keyword that starts this line, unless it is the name of an attribute or a rule."""
    token = scanner.next
    heading = token.text.upper() if token.kind == "word" else ""
    if heading not in headings:
        return ""
    following = token
    while heading != "ELSE" and following.kind != "end" and following.line == token.line:
        if following.key == "then" and (following.kind == "sign" or heading not in _SHARED):
            return ""
        previous, following = following, scanner.after(following)
        if previous is token and following.key == ":" and scanner.after(following).key == "if":
            return ""
    return heading


def read_rule_id(scanner: Scanner) -> str:
    following = scanner.next
    while following.kind in ("word", "quoted") and following.key != "if":
        following = scanner.after(following)
    if following.key != ":" or following.line != scanner.next.line:
        return ""
    name = scanner.phrase("the rule's id", _NO_STOPS)
    scanner.expect(":", '":"')
    return name


def rest_of_line(scanner: Scanner, wanted: str) -> str:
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


def _attribute(scanner: Scanner, declared: Declared, place: str) -> None:
    name = scanner.phrase("an attribute", _NO_STOPS)
    if (numbered := NUMBERED.fullmatch(name)) and scanner.accept("="):
        name = declared.numbers[int(numbered[1])] = scanner.phrase("an attribute", _NO_STOPS)
    if name in declared.attributes:
        raise InputError(f"{place}: this is the second ATTRIBUTE {quoted(name)}.", "Keep one.")
    if scanner.next.key != "{":
        raise scanner.unexpected("its entry of a scheme, such as {type: nominal},")
    declared.lines["attributes", name] = scanner.next.line
    declared.attributes[name] = read_entry(scanner)


def read_entry(scanner: Scanner, depth: int = 0) -> Any:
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
            items.append(read_entry(scanner, depth + 1))
        else:
            key = scanner.phrase("a key", _NO_STOPS)
            if key in pairs:
                raise InputError(f"{scanner.place(scanner.last)}: {quoted(key)} is given twice.")
            scanner.expect(":", '":"')
            pairs[key] = read_entry(scanner, depth + 1)
        if scanner.next.key != closer:
            scanner.expect(",", f'"," or "{closer}"')
    return items if opener == "[" else pairs
