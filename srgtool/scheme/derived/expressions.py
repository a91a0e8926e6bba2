"""What a derived attribute is made of: its text as a small tree, which is never run as code."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Literal, assert_never

from srgtool.errors import InputError, UsageError, quoted
from srgtool.scheme.measurement import LINEAR, Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.numerals import plain_number
from srgtool.table.names import fold

if TYPE_CHECKING:
    from srgtool.rules.conditions import Condition
    from srgtool.rules.formats.parsing.tokens import Scanner

YES, NO = "yes", "no"
DECIMALS = 9  # of a sum, so that 0.3 - 0.1 is the 0.2 that a rule would name

_OPERATORS = ("+", "-", "*", "/")
_LONGEST = 200  # in signs and brackets, each of which may add a level to the tree
_NAMED = re.compile(r'\s*(?:"(.+?)"|([^="]*[^="<>!\s]))\s*=(?!=)\s*(\S.*?)\s*', re.DOTALL)


@dataclass(frozen=True)
class Source:
    name: str


@dataclass(frozen=True)
class Constant:
    value: float


@dataclass(frozen=True)
class Arithmetic:
    """Dates count as days. A special code, or a result that is not finite, gives a gap."""

    op: Literal["+", "-", "*", "/"]
    left: "Number"
    right: "Number"


@dataclass(frozen=True)
class Left:
    of: "Piece"
    count: int


@dataclass(frozen=True)
class Part:
    of: "Piece"
    separator: str
    position: int  # from 1


@dataclass(frozen=True)
class Same:
    """Two numbers are the same if they are equal, and two cells if they are in lower case."""

    left: "Piece"
    right: "Piece"


@dataclass(frozen=True)
class Test:
    """Yes where a condition holds."""

    condition: "Condition"

    @property
    def needed(self) -> tuple[str, ...]:
        """The sources whose gaps leave it a gap: all that it does not test for one."""
        from srgtool.rules.conditions import Missing, clauses_of

        asked = {c.attribute for c in clauses_of(self.condition) if isinstance(c, Missing)}
        return tuple(name for name in source_names(self) if name not in asked)

    def resolved(self, sources: Mapping[str, Attribute], place: str = "--derive") -> "Condition":
        """In the sources' own names and values, and checked against their types."""
        from srgtool.rules.binding.checked_clauses import resolve_condition

        return resolve_condition(self.condition, Scheme(tuple(sources.values())), place)


@dataclass(frozen=True)
class DatePart:
    of: Source
    part: str  # weekday, month or hour


Number = Source | Constant | Arithmetic
Piece = Source | Left | Part  # of a cell, without the spaces round it. An empty one is a gap
Expression = Number | Piece | Same | Test | DatePart


def expression_of(attribute: Attribute) -> Expression | None:
    if attribute.derive is not None:
        return parse_expression(attribute.derive, f"The derivation of {quoted(attribute.name)}")
    return DatePart(Source(attribute.source), attribute.part or "") if attribute.source else None


def source_names(expression: Expression) -> tuple[str, ...]:
    match expression:
        case Source(name):
            return (name,)
        case Constant():
            return ()
        case Left(of) | Part(of) | DatePart(of):
            return source_names(of)
        case Arithmetic(_, left, right) | Same(left, right):
            return tuple(dict.fromkeys((*source_names(left), *source_names(right))))
        case Test(condition):
            from srgtool.rules.conditions import attributes_of

            return attributes_of(condition)
        case _:
            assert_never(expression)


def is_number(attribute: Attribute) -> bool:
    return attribute.type in LINEAR or attribute.type is Measurement.CYCLICAL


def known_source(attribute: Attribute | None, name: str, scheme: Scheme) -> Attribute | None:
    """The scheme's word on a source, unless the derivation was learnt with another reading."""
    stated, kept = scheme.find(name), Scheme(attribute.sources if attribute else ()).find(name)
    if stated is None or stated.type is Measurement.IGNORE:
        return kept
    if kept and (is_number(kept), kept.offers_has) != (is_number(stated), stated.offers_has):
        return kept
    return stated


def sources_of(attribute: Attribute, scheme: Scheme) -> dict[str, Attribute]:
    """How to read each name in a derived attribute's tree, for work without a table."""
    expression, sources = expression_of(attribute), {}
    for name in source_names(expression) if expression else ():
        if isinstance(expression, DatePart):
            dates = Attribute(name, Measurement.INTERVAL, is_date=True, missing=attribute.missing)
            sources[name] = replace(dates, reading=attribute.reading)
        elif (source := known_source(attribute, name, scheme)) and not source.is_untyped:
            sources[name] = source if isinstance(expression, Test) else unbinned(source)
        elif isinstance(expression, Piece) and source is None:
            sources[name] = Attribute(name, Measurement.NOMINAL)
        else:
            raise InputError(
                f"Nothing gives the type of {quoted(name)}, from which {quoted(attribute.name)} "
                "is derived.",
                "Give a --scheme that `srg scheme` has drafted, or the JSON that `srg fit` wrote.",
            )
    return sources


def with_sources(attribute: Attribute, scheme: Scheme) -> Attribute:
    """The attribute with all that the scheme says of its sources, so that it can stand alone."""
    if attribute.derive is None or (expression := expression_of(attribute)) is None:
        return attribute
    found = (known_source(attribute, name, scheme) for name in source_names(expression))
    # One that is derived from itself is refused when it is computed.
    rest = replace(
        scheme, attributes=tuple(a for a in scheme.attributes if a.name != attribute.name)
    )
    return replace(attribute, sources=tuple(with_sources(a, rest) for a in found if a))


def for_draft(attribute: Attribute, scheme: Scheme) -> Attribute:
    """Without the sources that the scheme describes itself, so that each is edited in one place."""
    own = tuple(a for a in attribute.sources if known_source(attribute, a.name, scheme) is a)
    is_piece = attribute.derive and isinstance(expression_of(attribute), Piece)
    own = tuple(a for a in own if not is_piece or a.missing or a.derive)
    return attribute if own == attribute.sources else replace(attribute, sources=own)


def unbinned(attribute: Attribute) -> Attribute:
    return attribute if attribute.bins is None else replace(attribute, bins=None, values=())


def lineage(name: str, scheme: Scheme) -> dict[str, bool]:
    """An attribute and all that it is derived from, and whether each is a column of the table."""
    found: dict[str, bool] = {}
    waiting = [(name, scheme.find(name))]
    for name, attribute in waiting:
        name = attribute.name if attribute else name
        if name in found:
            continue
        expression = expression_of(attribute) if attribute else None
        found[name] = expression is None
        for source in source_names(expression) if expression else ():
            waiting.append((source, known_source(attribute, source, scheme) or scheme.find(source)))
    return found


def columns_behind(name: str, scheme: Scheme) -> tuple[str, ...]:
    """The table's columns that an attribute needs."""
    return tuple(name for name, is_column in lineage(name, scheme).items() if is_column)


def derivation(name: str, text: str) -> Attribute:
    return Attribute(name, Measurement.NOMINAL, partial=True, derive=text)


def with_derivations(scheme: Scheme, texts: Iterable[str]) -> Scheme:
    """The scheme with an attribute for each `NAME = EXPRESSION` that it lacks."""
    attributes = {attribute.name: attribute for attribute in scheme.attributes}
    seen: dict[str, str] = {}
    for text in texts:
        if not (found := _NAMED.fullmatch(text)):
            cure = "Write --derive 'NAME = EXPRESSION', such as 'burden = debt / income'."
            raise UsageError(f"--derive cannot read {quoted(text)}.", cure)
        name, expression = found[1] or found[2], found[3]
        if seen.setdefault(fold(name), expression) != expression:
            raise UsageError(f"{quoted(name)} is derived in two ways.", "Keep one --derive.")
        try:
            parse_expression(expression, f"--derive {quoted(name)}")
        except InputError as error:
            raise UsageError(error.cause, error.cure) from None
        given = attributes.get(name)
        if given is None or given.derive != expression or given.type is Measurement.IGNORE:
            attributes[name] = derivation(name, expression)
    return replace(scheme, attributes=tuple(attributes.values()))


@lru_cache(256)
def parse_expression(text: str, place: str) -> Expression:
    from srgtool.rules.formats.parsing.condition_parser import parse_condition
    from srgtool.rules.formats.parsing.tokens import Scanner

    expression: Expression
    try:
        expression = Test(parse_condition(text, place, lines=False))
    except InputError:
        if re.search(r"[=<>≤≥≠{]|\bin *[\[(]", re.sub(r"\".*?\"|'.*?'", "", text)):
            raise
        if sum(map(text.count, ("(", *_OPERATORS))) > _LONGEST:
            raise InputError(f"{place} is too long.", "Derive it in several steps.") from None
        scanner = Scanner(text, place, lines=False)
        if _function(scanner, "same"):
            left = _piece(scanner)
            scanner.expect(",", '","')
            expression = Same(left, _piece(scanner))
            scanner.expect(")", '")"')
        else:
            expression = _piece(scanner) if _at_function(scanner) else _sum(scanner)
        if scanner.next.kind != "end":
            raise scanner.unexpected("+, -, * or /, with spaces round it", _FORMS) from None
    if not source_names(expression):
        raise InputError(f"{place} names no column.", "Put a name that is a number in quotes.")
    return expression


_FORMS = (
    'It can be arithmetic, a condition, left(code, 2), part(path, "/", 1) or same(a, b).\n'
    "Put a name in double quotes if it holds a sign or a bracket."
)


def _at_function(scanner: "Scanner", names: Iterable[str] = ("left", "part")) -> bool:
    token = scanner.next
    return token.kind == "word" and token.text.lower() in names and scanner.after(token).key == "("


def _function(scanner: "Scanner", name: str) -> bool:
    return _at_function(scanner, [name]) and bool(scanner.take() and scanner.take())


def _piece(scanner: "Scanner") -> Piece:
    if _function(scanner, "left"):
        return Left(_piece(scanner), _last_argument(scanner))
    if not _function(scanner, "part"):
        return Source(_name(scanner))
    of = _piece(scanner)
    scanner.expect(",", '","')
    if scanner.next.kind != "quoted" or not scanner.next.text:
        raise scanner.unexpected("a separator in quotes", _FORMS)
    return Part(of, scanner.take().text, _last_argument(scanner))


def _last_argument(scanner: "Scanner") -> int:
    scanner.expect(",", '","')
    if not re.fullmatch(r"[1-9][0-9]{0,3}", scanner.next.text):
        raise scanner.unexpected("a whole number from 1", _FORMS)
    number = int(scanner.take().text)
    scanner.expect(")", '")"')
    return number


def _sum(scanner: "Scanner", signs: tuple[str, ...] = ("+", "-")) -> Number:
    def operand() -> Number:
        return _sum(scanner, ("*", "/")) if "+" in signs else _factor(scanner)

    result = operand()
    while scanner.next.kind == "word" and (op := scanner.next.text.replace("−", "-")) in signs:
        scanner.take()
        result = Arithmetic(op, result, operand())  # type: ignore[arg-type]
    return result


def _factor(scanner: "Scanner") -> Number:
    if scanner.accept("("):
        inner = _sum(scanner)
        scanner.expect(")", '")"')
        return inner
    bare, name = scanner.next.kind == "word", _name(scanner)
    number = plain_number(name) if bare else None
    return Source(name) if number is None else Constant(number)


def _name(scanner: "Scanner") -> str:
    if scanner.next.kind == "quoted":
        return scanner.take().text
    words = []
    while scanner.next.kind == "word" and scanner.next.text not in (*_OPERATORS, "−"):
        words.append(scanner.take().text)
    if not words:
        raise scanner.unexpected("a column or a number", _FORMS)
    return " ".join(words)
