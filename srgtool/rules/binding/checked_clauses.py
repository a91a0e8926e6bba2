"""From what a person typed to what a scheme calls it, with each clause checked against its type."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import assert_never, cast

from srgtool.errors import InputError, listed, quoted, suggestion
from srgtool.rules.conditions import (
    All,
    AnyOf,
    Arc,
    Bound,
    CaseClause,
    Clause,
    Compare,
    Condition,
    Has,
    In,
    Missing,
    Not,
    OfReference,
    attributes_of,
    map_clauses,
)
from srgtool.rules.formats.words import NUMBER, NUMBERED, word
from srgtool.rules.kinds import AnyRule, SameModel, changed, rules_of
from srgtool.rules.ruleset import with_ids
from srgtool.rules.scorecard import PerUnit
from srgtool.scheme.date_parts import date_part_named
from srgtool.scheme.measurement import CATEGORICAL, LINEAR, ORDERED, Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.numerals import clock_hours, number_text, plain_number
from srgtool.table.cells.words import as_word


def place_of(rule: AnyRule) -> str:
    return rule.place or f"Rule {rule.id}"


def numbering(names: Iterable[str], target: str | None) -> dict[int, str]:
    """x1, x2, …: the columns in order, without the target."""
    return dict(enumerate((name for name in names if name != target), 1))


def scheme_numbering(scheme: Scheme, target: str | None) -> dict[int, str]:
    classes = scheme.find(target or scheme.target or "")
    return numbering((a.name for a in scheme.attributes), classes.name if classes else None)


def numbered_name(name: str, numbers: Mapping[int, str]) -> str | None:
    """The attribute that a name such as x5 stands for."""
    found = NUMBERED.fullmatch(name)
    return numbers.get(int(found[1])) if found else None


def implied_part(name: str) -> Attribute | None:
    """What `weekday of signup` means, unless a table has a column of that very name."""
    return date_part_named(name, [name.partition(" of ")[2]])


@dataclass(frozen=True)
class Vocabulary:
    """The names and values that rules may use."""

    scheme: Scheme
    numbers: Mapping[int, str] = field(default_factory=dict)  # what x1, x2, … stand for
    whole: bool = False  # the scheme has every column, so a name that it lacks is a mistake
    codes: bool = True  # its codes were given, not made up from the table at hand
    strict: bool = True  # its lists of values are whole, so a value that they lack is a mistake


def resolve_rules(rule_set: SameModel, scheme: Scheme) -> SameModel:
    """The rules in the names of `scheme`, which has every column, each rule with an id."""
    numbers = scheme_numbering(scheme, rule_set.target)
    return resolve_with(rule_set, Vocabulary(scheme, numbers, whole=True))


def resolve_with(rule_set: SameModel, vocabulary: Vocabulary) -> SameModel:
    scheme = vocabulary.scheme
    target = scheme.target if rule_set.target is None else rule_set.target
    classes = None if target is None else scheme.find(target)
    target = classes.name if classes else target
    vocabulary = replace(vocabulary, scheme=replace(scheme, target=target))

    def label(name: str, place: str) -> str:
        if classes is None or classes.measured not in CATEGORICAL:
            return name
        return _level(name, classes, False, place, vocabulary)

    rules = tuple(_rule(rule, vocabulary) for rule in with_ids(rules_of(rule_set)))
    model = changed(rule_set, target=target, rules=rules).relabelled(label)
    return cast(SameModel, model.for_target(classes, vocabulary.strict) if classes else model)


def resolve_condition(condition: Condition, scheme: Scheme, place: str) -> Condition:
    """A test of rows, as in `--where`. Unlike a rule, it may ask for one number with =."""

    def resolved(clause: Clause) -> Condition:
        attribute, name = scheme.find(clause.attribute), clause.attribute
        if not isinstance(clause, CaseClause):
            raise InputError(f"{place}: only a rule can compare {quoted(name)} with another case.")
        if isinstance(clause, In) and attribute and attribute.measured in LINEAR:
            return _listed(clause, partial(_equal_to, attribute, place))
        return _clause(clause, place, Vocabulary(scheme, strict=False))

    return map_clauses(condition, resolved)


def _equal_to(attribute: Attribute, place: str, text: str) -> Condition:
    if plain_number(text) in attribute.special:
        return In(attribute.name, (_code(text, attribute, place),))
    value = _quantity(text, attribute, place)
    return All((Bound(attribute.name, ">=", value), Bound(attribute.name, "<=", value)))


def _listed(clause: In, test_of: Callable[[str], Condition]) -> Condition:
    """A list of values, on an attribute that has another test for each."""
    tests = tuple(map(test_of, clause.values))
    either = tests[0] if len(tests) == 1 else AnyOf(tests)
    return All((Not(either), Missing(clause.attribute, True))) if clause.negated else either


def _rule(rule: AnyRule, vocabulary: Vocabulary) -> AnyRule:
    place = place_of(rule)
    when = map_clauses(rule.when, partial(_clause, place=place, vocabulary=vocabulary))
    if rule.per:
        return replace(rule, when=when, per=_per_unit(rule.per, place, vocabulary))
    return replace(rule, when=when)


def _per_unit(per: PerUnit, place: str, vocabulary: Vocabulary) -> PerUnit:
    [name] = attributes_of(_clause(Missing(per.attribute), place, vocabulary))
    attribute = vocabulary.scheme.find(name)
    if attribute and attribute.measured not in LINEAR and not attribute.is_untyped:
        raise InputError(
            f"{place}: {quoted(name)} is {attribute.measured}, so it has no units to give points "
            "for.",
            "PER needs an interval, ratio or absolute attribute. Give points to its values.",
        )
    return replace(per, attribute=name)


def _clause(clause: Clause, place: str, vocabulary: Vocabulary) -> Condition:
    scheme, name = vocabulary.scheme, clause.attribute
    attribute = scheme.find(name)
    by_code = attribute is None
    if by_code and (meant := numbered_name(name, vocabulary.numbers)) is not None:
        attribute = scheme.find(meant)
    if (attribute.name if attribute else name) == scheme.target and not isinstance(
        clause, OfReference
    ):
        raise InputError(
            f"{place}: the rule tests {quoted(name)}, which is the class that it predicts.",
            "Test other attributes, or name another TARGET.",
        )
    if attribute is None:
        if not vocabulary.whole:
            return _implied_arc(clause, place) if isinstance(clause, Arc) else clause
        raise InputError(
            f"{place}: there is no attribute {quoted(name)}.",
            suggestion(name, (other.name for other in scheme.numbered)),
        )
    if attribute.measured is Measurement.IGNORE:
        raise InputError(
            f"{place}: the rule tests {quoted(attribute.name)}, which is ignored.",
            "Give it another type in the scheme.",
        )
    if attribute.is_untyped:
        return clause
    if isinstance(clause, Compare):
        if clause.op not in ("=", "!=") and attribute.measured not in ORDERED:
            raise _forbidden(place, attribute, clause.op)
        return replace(clause, attribute=attribute.name)
    if isinstance(clause, OfReference):
        inner = _case_clause(clause.clause, attribute, by_code, place, vocabulary)
        return map_clauses(inner, lambda each: OfReference(cast(CaseClause, each)))
    return _case_clause(clause, attribute, by_code, place, vocabulary)


def _case_clause(
    clause: CaseClause, attribute: Attribute, by_code: bool, place: str, vocabulary: Vocabulary
) -> Condition:
    clause = replace(clause, attribute=attribute.name)
    match clause:
        case In() if attribute.measured is Measurement.CYCLICAL and not _has_codes(
            clause, attribute
        ):
            return _listed(
                clause, lambda text: _arc(Arc(attribute.name, 0, 0, (text, text)), attribute, place)
            )
        case In(_, values) if attribute.special:
            return replace(
                clause, values=tuple(dict.fromkeys(_code(v, attribute, place) for v in values))
            )
        case In(_, values):
            if attribute.measured not in CATEGORICAL:
                raise _forbidden(place, attribute, "a test for = or a list of values")
            levels = (_level(value, attribute, by_code, place, vocabulary) for value in values)
            return replace(clause, values=tuple(dict.fromkeys(levels)))
        case Has(_, answer):
            return replace(clause, value=_answer(answer, attribute, place, vocabulary))
        case Bound(_, op, value):
            if attribute.measured not in ORDERED:
                raise _forbidden(place, attribute, op)
            if attribute.measured in LINEAR:
                return replace(clause, value=_quantity(value, attribute, place))
            return replace(clause, value=_rank(value, attribute, by_code, place, vocabulary))
        case Arc():
            if attribute.measured is not Measurement.CYCLICAL:
                raise _forbidden(place, attribute, "an arc")
            return _arc(clause, attribute, place)
        case Missing():
            return clause
        case _:
            assert_never(clause)


def _has_codes(clause: In, attribute: Attribute) -> bool:
    return any(plain_number(value) in attribute.special for value in clause.values)


def _code(text: str, attribute: Attribute, place: str) -> str:
    number = plain_number(text.replace("−", "-"))
    if number is None or number not in attribute.special:
        raise InputError(
            f"{place}: {quoted(text)} is not a special code of {quoted(attribute.name)}.",
            f"They are {listed(map(number_text, attribute.special))}. Amounts take bounds.",
        )
    return number_text(number)


def _implied_arc(arc: Arc, place: str) -> Arc:
    """With no scheme, the parts of a date and times of day still have their places."""
    cycle = implied_part(arc.attribute)
    if not cycle and None not in map(clock_hours, arc.names or ()):
        cycle = Attribute(arc.attribute, Measurement.CYCLICAL, period=24)
    return _arc(arc, cycle, place) if cycle else arc


def _arc(arc: Arc, attribute: Attribute, place: str) -> Arc:
    if not arc.names:
        return arc
    start, end = (_point(text, attribute, place) for text in arc.names)
    return Arc(arc.attribute, start, end)


def _answer(text: str, attribute: Attribute, place: str, vocabulary: Vocabulary) -> str:
    name = quoted(attribute.name)
    if attribute.measured is Measurement.TEXT:
        if (key := as_word(text)) is None:
            raise InputError(
                f"{place}: {quoted(text)} is not one word, so {name} cannot have it.",
                "A word is a run of letters and digits. Test each, and join the tests with AND.",
            )
        return key
    if attribute.measured is not Measurement.NOMINAL:
        raise _forbidden(place, attribute, "`has`")
    if not attribute.separator:
        raise InputError(
            f"{place}: nothing says that a cell of {name} lists several answers.",
            f"Test it with =, or add a line: ATTRIBUTE {word(attribute.name)} "
            '{type: nominal, separator: ";"}, or {type: text} for words.',
        )
    answers = attribute.answers_in(text)
    if len(answers) != 1:
        raise InputError(
            f"{place}: {quoted(text)} is not one answer of {name}.", "Join its tests with AND."
        )
    listed_whole = vocabulary.strict and attribute.levels and not attribute.partial
    if listed_whole and answers[0] not in attribute.answers:
        raise InputError(
            f"{place}: {name} has no answer {quoted(text)}.", suggestion(text, attribute.answers)
        )
    return answers[0]


def _point(text: str, attribute: Attribute, place: str) -> float:
    from srgtool.scheme.infer.cycles import with_points

    try:
        return (attribute if attribute.values else with_points(attribute, [text])).to_number(text)
    except ValueError:
        raise InputError(
            f"{place}: {quoted(text)} is not a point on the cycle of {quoted(attribute.name)}.",
            suggestion(text, attribute.levels) if attribute.levels else "Give a number.",
        ) from None


def _known_level(
    text: str, attribute: Attribute, by_code: bool, vocabulary: Vocabulary
) -> str | None:
    """After x5 a code comes first, as in the paper. After a name it comes last."""
    if by_code and vocabulary.codes and (coded := attribute.level_of(text)) is not None:
        return coded
    if text in attribute.similar:
        return text
    level = attribute.resolve(text)
    return attribute.level_of(text) if level is None and vocabulary.codes else level


def _level(
    text: str, attribute: Attribute, by_code: bool, place: str, vocabulary: Vocabulary
) -> str:
    level = _known_level(text, attribute, by_code, vocabulary)
    if level is None and vocabulary.strict and attribute.levels and not attribute.partial:
        raise InputError(
            f"{place}: {quoted(attribute.name)} has no value {quoted(text)}.",
            suggestion(text, (*attribute.levels, *attribute.similar)),
        )
    return text if level is None else level


def _rank(
    value: float | str, attribute: Attribute, by_code: bool, place: str, vocabulary: Vocabulary
) -> float | str:
    """The level at which an ordinal's bound stands."""
    if not attribute.levels or attribute.partial:
        return value
    text = value if isinstance(value, str) else number_text(value)
    # A bin's code is no quantity: `age <= 3` must not quietly mean the third bin.
    codes = vocabulary.codes and (by_code or attribute.type is Measurement.ORDINAL)
    level = _known_level(text, attribute, by_code, replace(vocabulary, codes=codes))
    if level is None and not isinstance(value, str):
        equal = [n for n in attribute.levels if NUMBER.fullmatch(n) and float(n) == value]
        level = equal[0] if len(equal) == 1 else None
    if level is None or level in attribute.similar:
        raise InputError(
            f"{place}: {quoted(attribute.name)} is ordinal, and {quoted(text)} is not one of its "
            "values.",
            f"From the lowest, they are {listed(attribute.levels)}.",
        )
    return level


def _quantity(value: float | str, attribute: Attribute, place: str) -> float | str:
    if attribute.is_date:
        readable = isinstance(value, str) and not NUMBER.fullmatch(value)
    else:
        readable = not isinstance(value, str) or bool(
            NUMBER.fullmatch(value) or attribute.reading.units
        )
    try:
        if readable and math.isfinite(number := attribute.to_number(value)):
            return value if attribute.is_date else number
    except (ValueError, OverflowError):
        pass
    text = value if isinstance(value, str) else number_text(value)
    kind, example = (
        ("date", "2024-12-31") if attribute.is_date else ("number", attribute.spell(1234.5))
    )
    raise InputError(
        f"{place}: {quoted(attribute.name)} holds {kind}s, but its bound is {quoted(text)}.",
        f"Write the {kind} like {example}.",
    )


def _forbidden(place: str, attribute: Attribute, test: str) -> InputError:
    measured = attribute.measured
    if measured is Measurement.NOMINAL:
        why = "its values have no order"
        cure = "Test it with =, != or in {…}, or make it ordinal in a scheme."
    elif measured is Measurement.CYCLICAL:
        why = "its values lie on a circle"
        cure = "Test it with an arc, such as `from 350 to 10`."
    elif measured is Measurement.TEXT:
        why = "its cells are free text"
        cure = "Test it with has or lacks, and a word."
    elif measured is Measurement.ORDINAL:
        why = "its values have two ends"
        cure = "Test it with bounds, or with in {…}."
    else:
        why = "its values are quantities"
        cure = "Test it with <, <=, > or >=, or give it another type in a scheme."
    return InputError(
        f"{place}: {quoted(attribute.name)} is {measured}: {why}, so {test} is not allowed.", cure
    )
