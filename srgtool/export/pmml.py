"""A rule set as a PMML 4.4 RuleSetModel, in which the first rule that fires decides."""

import math
import re
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element, indent, tostring

from srgtool import __version__
from srgtool.errors import InputError, quoted
from srgtool.export.fields import Field
from srgtool.export.lowering import (
    Among,
    ExportProgram,
    Gap,
    Joined,
    Limit,
    Test,
    lowered,
    moment_of,
)
from srgtool.rules.ruleset import RuleSet
from srgtool.scheme.numerals import number_text

NAMESPACE = "http://www.dmg.org/PMML-4_4"

_OPERATORS = {"<": "lessThan", "<=": "lessOrEqual", ">": "greaterThan", ">=": "greaterOrEqual"}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_ASCII = re.compile(r"[^\n -~]")
# Evaluators differ over the escapes in an Array, so a text that needs one gets its own predicate.
_ARRAY_SAFE = re.compile(r'[^\s"\\]+( [^\s"\\]+)*')


def _element(tag: str, *children: Element, text: str | None = None, **attributes: str) -> Element:
    for value in (text or "", *attributes.values()):
        if found := _NOT_XML.search(value):
            raise InputError(
                f"PMML cannot express the control character U+{ord(found[0]):04X} in "
                f"{quoted(value)}, since XML has no way to write it.",
                "Remove it from the table, or use --format python.",
            )
    element = Element(tag, attributes)
    element.extend(children)
    element.text = text
    return element


def to_pmml(rule_set: RuleSet) -> str:
    program = lowered(rule_set, "PMML")
    rule_set = program.rule_set
    taken = {field.name for field in program.fields}
    target = _free_name(rule_set.target or "class", taken)
    # The field that each attribute's predicates test, and how it is derived.
    tested, derived = {}, []
    for field in program.fields:
        tested[field.name] = field.name
        for suffix, kind, expression in _derivations(field, tested):
            tested[field.name] = _free_name(f"{field.name} ({suffix})", taken)
            derived.append(_typed("DerivedField", tested[field.name], kind, expression))
    known = rule_set.scheme.find(target) if rule_set.scheme else None
    classes = dict.fromkeys((*(known.levels if known else ()), *rule_set.labels))
    fields = [
        *map(_data_field, program.fields),
        _typed("DataField", target, "string", *(_element("Value", value=c) for c in classes)),
    ]
    model = _element(
        "RuleSetModel",
        _element(
            "MiningSchema",
            *map(_mining_field, program.fields),
            _element("MiningField", name=target, usageType="target"),
        ),
        *([_element("LocalTransformations", *derived)] if derived else []),
        _rules(program, tested),
        functionName="classification",
    )
    root = _element(
        "PMML",
        _element("Header", _element("Application", name="srg", version=__version__)),
        _element("DataDictionary", *fields, numberOfFields=str(len(fields))),
        model,
        xmlns=NAMESPACE,
        version="4.4",
    )
    indent(root)
    # Character references keep the file the same in any encoding, and harmless in a terminal.
    body = _NOT_ASCII.sub(lambda found: f"&#{ord(found[0])};", tostring(root, "unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'


def _free_name(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "_"
    taken.add(name)
    return name


def _typed(tag: str, name: str, kind: str, *children: Element) -> Element:
    optype = "categorical" if kind == "string" else "continuous"
    return _element(tag, *children, name=name, optype=optype, dataType=kind)


def _is_numeric(field: Field) -> bool:
    return field.kind == "number" and not field.points


def _data_field(field: Field) -> Element:
    if _is_numeric(field):
        gaps = [number_text(number) for number in field.sentinels]
    else:
        gaps = [gap for gap in field.gaps if gap]
    values = (_element("Value", value=gap, property="missing") for gap in gaps)
    return _typed("DataField", field.name, "double" if _is_numeric(field) else "string", *values)


def _mining_field(field: Field) -> Element:
    treatment = "asMissing" if _is_numeric(field) else "asIs"
    return _element("MiningField", name=field.name, invalidValueTreatment=treatment)


def _apply(function: str, *arguments: Element | str | float) -> Element:
    def constant(value: str | float) -> Element:
        if isinstance(value, str):
            return _element("Constant", text=value, dataType="string")
        kind = "integer" if isinstance(value, int) else "double"
        return _element("Constant", text=number_text(value), dataType=kind)

    children = (each if isinstance(each, Element) else constant(each) for each in arguments)
    return _element("Apply", *children, function=function)


def _derivations(field: Field, tested: Mapping[str, str]) -> Iterator[tuple[str, str, Element]]:
    """The steps from a raw cell to what is tested. Each reads the field that the last one made."""

    def last() -> Element:
        return _element("FieldRef", field=tested[field.name])

    if not _is_numeric(field):
        text = _apply("trimBlanks", last())
        yield "text", "string", _apply("lowercase", text) if field.lowered else text
    # The patterns have no square brackets, at which pypmml cuts a Constant short.
    if field.kind == "date":
        # 2024-12-31 becomes 20241231000000, whether or not the cell gives a time.
        digits = _apply("concat", _apply("replace", last(), r"\D", "0"), "0" * 19)
        spans = ((1, 4), (6, 2), (9, 2), (12, 2), (15, 2), (18, 2))
        joined = _apply("concat", *(_apply("substring", digits, *span) for span in spans))
        is_date = _apply("matches", last(), r"^\d{4}-\d\d-\d\d.*$")
        yield "digits", "double", _apply("if", is_date, joined)
    if field.points:
        is_number = _apply("matches", last(), r"^(\+|-)?(\d+\.?\d*|\.\d+)$")
        rows = (
            _element("row", _element("name", text=text), _element("point", text=number_text(point)))
            for text, point in field.points.items()
        )
        named = _element(
            "MapValues",
            _element("FieldColumnPair", field=tested[field.name], column="name"),
            _element("InlineTable", *rows),
            outputColumn="point",
            dataType="string",
        )
        yield "number", "double", _apply("if", is_number, last(), named)
    if field.period:
        turns = _apply("floor", _apply("/", last(), field.period))
        yield "on its cycle", "double", _apply("-", last(), _apply("*", field.period, turns))


def _rules(program: ExportProgram, tested: Mapping[str, str]) -> Element:
    ids = [*(rule.id for rule in program.rule_set.rules), None]
    confidences = dict(zip(ids, program.rule_set.verdicts.confidence.tolist(), strict=True))

    def sureness(key: str, rule: str | None) -> dict[str, str]:
        return {} if math.isnan(confidences[rule]) else {key: f"{confidences[rule]:.6g}"}

    rules = []
    for rule, test in program.steps:
        details = sureness("confidence", rule.id)
        if rule.counts:
            details |= {"recordCount": str(rule.counts.covered)}
            details |= {"nbCorrect": str(rule.counts.correct)}
        predicate = _predicate(test, tested)
        rules.append(_element("SimpleRule", predicate, id=rule.id, score=rule.label, **details))
    default = program.rule_set.default
    return _element(
        "RuleSet",
        _element("RuleSelectionMethod", criterion="firstHit"),
        *rules,
        **({} if default is None else {"defaultScore": default}),
        **sureness("defaultConfidence", None),
    )


def _compound(word: str, parts: list[Element]) -> Element:
    if len(parts) > 1:
        return _element("CompoundPredicate", *parts, booleanOperator=word)
    return parts[0] if parts else _element("True" if word == "and" else "False")


def _predicate(test: Test, tested: Mapping[str, str]) -> Element:
    if isinstance(test, Joined):
        return _compound(test.word, [_predicate(part, tested) for part in test.parts])
    name = tested[test.field.name]

    def simple(operator: str, **value: str) -> Element:
        return _element("SimplePredicate", field=name, operator=operator, **value)

    if isinstance(test, Gap):
        return simple("isNotMissing" if test.negated else "isMissing")
    if isinstance(test, Limit):
        present, or_gap = simple(_OPERATORS[test.op], value=_bound(test)), test.or_gap
    else:
        safe = [text for text in test.texts if _ARRAY_SAFE.fullmatch(text)]
        array = set(safe if len(safe) > 1 else ())
        operator = "notEqual" if test.negated else "equal"
        parts = [_set_predicate(name, test, safe)] if array else []
        parts += [simple(operator, value=text) for text in test.texts if text not in array]
        present, or_gap = _compound("and" if test.negated else "or", parts), test.holds_when_absent
    return _compound("or", [simple("isMissing"), present]) if or_gap else present


def _set_predicate(name: str, test: Among, texts: list[str]) -> Element:
    content = " ".join(f'"{text}"' for text in texts)
    array = _element("Array", text=content, type="string", n=str(len(texts)))
    operator = "isNotIn" if test.negated else "isIn"
    return _element("SimpleSetPredicate", array, field=name, booleanOperator=operator)


def _bound(limit: Limit) -> str:
    if limit.field.kind != "date":
        return number_text(limit.number)
    moment = moment_of(limit)
    if moment.microsecond:
        raise InputError(
            f"PMML cannot express a bound on {quoted(limit.field.name)} finer than a second.",
            "Round the bound, or use --format sql or python.",
        )
    return re.sub(r"\D", "", moment.isoformat())
