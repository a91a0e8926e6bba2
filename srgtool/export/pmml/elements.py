"""The XML of PMML: elements, expressions and the finished text."""

import re
from html import unescape
from xml.etree.ElementTree import Element, indent, tostring

from srgtool.errors import InputError, quoted
from srgtool.scheme.numerals import number_text

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_HIDDEN = re.compile("[\t\r\x7f-\xa0\u2028-\u202f\u2066-\u2069\ufeff]")
_ESCAPED_TEXT = re.compile(r"(?<=>)[^<]*[]&][^<]*")

Argument = Element | str | float | None


def element(tag: str, *children: Element, text: str | None = None, **attributes: str) -> Element:
    for value in (text or "", *attributes.values()):
        if found := _NOT_XML.search(value):
            raise InputError(
                f"PMML cannot express the control character U+{ord(found[0]):04X} in "
                f"{quoted(value)}, since XML has no way to write it.",
                "Remove it from the table, or use --format python.",
            )
    made = Element(tag, attributes)
    made.extend(children)
    made.text = text
    return made


def typed(tag: str, name: str, kind: str, *children: Element, **attributes: str) -> Element:
    optype = "categorical" if kind == "string" else "continuous"
    return element(tag, *children, name=name, optype=optype, dataType=kind, **attributes)


def reference(name: str) -> Element:
    return element("FieldRef", field=name)


def expression(value: Argument) -> Element:
    if isinstance(value, Element):
        return value
    if value is None:
        return element("Constant", missing="true")
    if value == "":
        # To some evaluators an empty constant is a missing value.
        return apply("replace", "x", "x()", "$1")
    if isinstance(value, str):
        return element("Constant", text=value, dataType="string")
    kind = "integer" if isinstance(value, int) else "double"
    return element("Constant", text=number_text(value), dataType=kind)


def apply(function: str, *arguments: Argument) -> Element:
    return element("Apply", *map(expression, arguments), function=function)


def lookup(name: str, pairs: dict[str, str], kind: str) -> Element:
    """The value that goes with a field's text, or a missing one."""
    rows = (
        element("row", element("key", text=key), element("value", text=value))
        for key, value in pairs.items()
    )
    return element(
        "MapValues",
        element("FieldColumnPair", field=name, column="key"),
        element("InlineTable", *rows),
        outputColumn="value",
        dataType=kind,
    )


def _as_section(found: re.Match[str]) -> str:
    text = unescape(found[0])
    return found[0] if "]]>" in text or _HIDDEN.search(text) else f"<![CDATA[{text}]]>"


def as_function(predicate: Element) -> Element:
    """A predicate as an expression, which is false where the predicate is unknown."""
    operator = predicate.get("operator") or predicate.get("booleanOperator")
    if operator is None:
        return element("Constant", text=predicate.tag.lower(), dataType="boolean")
    if predicate.tag == "CompoundPredicate":
        return apply(operator, *map(as_function, predicate))
    name = predicate.attrib["field"]
    if operator.endswith("Missing"):
        return apply(operator, reference(name))
    values = re.findall('"(.*?)"', predicate.findtext("Array", "")) or [predicate.attrib["value"]]
    test = apply(operator, reference(name), *(v and element("Constant", text=v) for v in values))
    return apply("if", apply("isMissing", reference(name)), as_function(element("False")), test)


def _copied(node: Element) -> Element:
    return element(node.tag, *map(_copied, node), text=node.text, **node.attrib)


def document_text(root: Element) -> str:
    # An element may stand in several places, and each needs its own indentation.
    root = _copied(root)
    indent(root)
    # Outside CDATA, pypmml reads an element's text only as far as a reference or a bracket.
    body = _ESCAPED_TEXT.sub(_as_section, tostring(root, "unicode"))
    body = _HIDDEN.sub(lambda found: f"&#{ord(found[0])};", body)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'
