"""The `reading` of an attribute in a scheme's document."""

from collections.abc import Mapping
from typing import Any

from srgtool.errors import quoted
from srgtool.scheme.cell_reading import Reading
from srgtool.scheme.document.field_reader import (
    Place,
    flag_at,
    mapping_at,
    positive_at,
    text_at,
    texts_at,
    whole_at,
)
from srgtool.scheme.numerals import tidy
from srgtool.table.names import trim

_READING_KEYS = (
    "decimal",
    "thousands",
    "date_order",
    "shapes",
    "padding",
    "units",
    "strays",
    "first_year",
)
_MARKS = {"point": ".", "comma": ","}
_MARK_NAMES: dict[str | None, str] = {mark: name for name, mark in _MARKS.items()}
_ORDERS = {order: order for order in ("dmy", "mdy", "ymd")}


def read_reading(node: Any, place: Place) -> Reading:
    fields = mapping_at(node, place, _READING_KEYS)
    units = mapping_at(fields.get("units", {}), place / "units")

    def choice(key: str, choices: Mapping[str, str]) -> str | None:
        text = text_at(fields[key], place / key) if key in fields else None
        if text is not None and text not in choices:
            cure = f"Choose from {', '.join(choices)}."
            raise (place / key).error(f"is {quoted(text)}, which is unknown", cure)
        return text and choices[text]

    reading = Reading(
        choice("decimal", _MARKS),
        choice("thousands", _MARKS),
        choice("date_order", _ORDERS),
        texts_at(fields.get("shapes", []), place / "shapes"),
        text_at(fields.get("padding", ""), place / "padding"),
        tuple(sorted((unit, positive_at(size, place / "units")) for unit, size in units.items())),
        flag_at(fields.get("strays", False), place / "strays"),
        whole_at(fields["first_year"], place / "first_year", 1000, 9000)
        if "first_year" in fields
        else None,
    )
    if reading.thousands and reading.decimal in (None, reading.thousands):
        raise place.error("needs the other mark as `decimal` beside `thousands`")
    if trim(reading.padding):
        raise (place / "padding").error("has a character that is not a kind of space")
    return reading


def write_reading(reading: Reading) -> dict[str, Any] | None:
    fields = {
        "decimal": _MARK_NAMES.get(reading.decimal),
        "thousands": _MARK_NAMES.get(reading.thousands),
        "date_order": reading.date_order,
        "shapes": list(reading.shapes),
        "padding": reading.padding,
        "units": {unit: tidy(size) for unit, size in reading.units},
        "strays": reading.strays,
        "first_year": reading.first_year,
    }
    return {key: value for key, value in fields.items() if value} or None
