"""The XML of PMML: elements, expressions and the finished text."""

import re
from xml.etree.ElementTree import Element, indent, tostring

from srgtool.errors import InputError, quoted
from srgtool.scheme.numerals import number_text

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_ASCII = re.compile(r"[^\n -~]")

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


def document_text(root: Element) -> str:
    indent(root)
    # Character references keep the file the same in any encoding, and harmless in a terminal.
    body = _NOT_ASCII.sub(lambda found: f"&#{ord(found[0])};", tostring(root, "unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'
