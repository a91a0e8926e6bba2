"""The `values`, `groups`, `similar` and `codes` of an attribute in a scheme's document."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any

from srgtool.errors import listed, quoted, suggestion
from srgtool.scheme.codes import binary_codes, counted_codes, further_codes
from srgtool.scheme.document.field_reader import Place, mapping_at, pairs_at, text_at, texts_at
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Value
from srgtool.scheme.numerals import number_text, plain_number, tidy
from srgtool.table.names import trim


def read_values(attribute: Attribute, fields: Mapping[str, Any], place: Place) -> Attribute:
    """`attribute` with the values that `fields` list, or that its bins gave it, and their codes."""
    groups = _read_groups(fields.get("groups", {}), place / "groups")
    similar = _read_groups(fields.get("similar", {}), place / "similar")
    codes = fields.get("codes", "count")
    partial = False
    if attribute.bins is not None:
        names = {level: level for level in attribute.levels}
    elif "values" in fields:
        names = _read_names(fields["values"], place / "values")
    elif groups or similar:
        alike = (m for members in similar.values() for m in members if m not in groups)
        names = {m: m for m in (*(m for members in groups.values() for m in members), *alike)}
        partial = attribute.type is Measurement.NOMINAL
    else:
        names = _coded_names(attribute, codes, place / "codes")
    if "" in names or "" in names.values():
        raise place.error("has an empty value", "An empty cell is always missing.", at="values")
    if not names:
        if codes != "count":
            raise place.error("has codes but no values", "List its `values`, or count its bins.")
        return attribute
    values = tuple(Value(cell, name, "") for cell, name in names.items())
    attribute = replace(attribute, values=values, partial=partial)
    attribute = _with_similar(_with_groups(attribute, groups, place), similar, place / "similar")
    by_level = _read_codes(attribute, codes, place / "codes")
    values = tuple(Value(v.cell, v.name, by_level[v.name], v.member) for v in attribute.values)
    return replace(attribute, values=values)


def _read_names(node: Any, place: Place) -> dict[str, str]:
    if not isinstance(node, Mapping | list | tuple):
        raise place.error("is not a list", "Write [first, second], or {cell: name}.")
    names: dict[str, str] = {}
    for cell, name in pairs_at(node, place):
        if cell in names:
            raise place.error(f"has {quoted(cell)} twice")
        names[cell] = cell if name is None else trim(text_at(name, place))
    return names


def _coded_names(attribute: Attribute, codes: Any, place: Place) -> dict[str, str]:
    """The values of an attribute that has only `codes`."""
    if not isinstance(codes, Mapping):
        return {}
    pairs = pairs_at(codes, place)
    if attribute.type is Measurement.ORDINAL:
        pairs.sort(key=lambda pair: plain_number(text_at(pair[1], place)) or 0)
    return {cell: cell for cell, _ in pairs}


def _read_groups(node: Any, place: Place) -> dict[str, tuple[str, ...]]:
    groups: dict[str, tuple[str, ...]] = {}
    for name, members in mapping_at(node, place).items():
        if not trim(name) or members in (None, []):
            raise place.error("has a group with no name or no values", "Write name: [a, b].")
        if trim(name) in groups:
            raise place.error(f"has {quoted(trim(name))} twice")
        groups[trim(name)] = texts_at(members, place)
    return groups


def _level(attribute: Attribute, text: str, place: Place) -> str:
    level = attribute.resolve(text)
    if level is None:
        fault = f"has {quoted(text)}, which is not one of its values"
        raise place.error(fault, suggestion(text, attribute.levels))
    return level


def _owners(
    attribute: Attribute, groups: Mapping[str, tuple[str, ...]], place: Place
) -> dict[str, str]:
    """The group of each level that is in one."""
    owners: dict[str, str] = {}
    for name, members in groups.items():
        for member in members:
            if owners.setdefault(_level(attribute, member, place), name) != name:
                raise place.error(f"has {quoted(member)} in two groups", "Keep it in one.")
    return owners


def _with_groups(
    attribute: Attribute, groups: Mapping[str, tuple[str, ...]], place: Place
) -> Attribute:
    owners = _owners(attribute, groups, place / "groups")
    for name in groups:
        if name in attribute.level_positions and name not in owners:
            fault = f"has the group {quoted(name)}, and a value of that name outside it"
            raise place.error(fault, "Rename the group, or put the value in it.", at="groups")
    values = tuple(
        Value(value.cell, owners[value.name], "", value.name) if value.name in owners else value
        for value in attribute.values
    )
    if attribute.type is Measurement.ORDINAL:
        seen = set()
        for name, _ in groupby(owners.get(level, level) for level in attribute.levels):
            if name in seen:
                fault = f"is ordinal, but the values of its group {quoted(name)} are not neighbours"
                raise place.error(fault, "Group a run of values, or make it nominal.", at="groups")
            seen.add(name)
    return replace(attribute, values=values) if groups else attribute


def _with_similar(
    attribute: Attribute, similar: Mapping[str, tuple[str, ...]], place: Place
) -> Attribute:
    members: dict[str, list[str]] = {name: [] for name in similar}
    for level, name in _owners(attribute, similar, place).items():
        members[name].append(level)
    for name in similar:
        if name in attribute.cell_positions:
            fault = f"has the group {quoted(name)}, which is also a value"
            raise place.error(fault, "Rename the group, so that a rule can tell them apart.")
    return replace(attribute, similar={name: tuple(levels) for name, levels in members.items()})


def _default_codes(attribute: Attribute) -> dict[str, str]:
    levels = attribute.levels
    if attribute.measured is Measurement.CYCLICAL and attribute.period not in (None, len(levels)):
        assert attribute.period is not None
        step = attribute.period / len(levels)
        return {level: number_text(position * step) for position, level in enumerate(levels)}
    return counted_codes(levels, attribute.similar)


def _read_codes(attribute: Attribute, node: Any, place: Place) -> dict[str, str]:
    if node == "count":
        return _default_codes(attribute)
    if node == "binary":
        codes = binary_codes(attribute.levels)
    elif node == "keep":
        codes = {v.name: v.cell if v.member is None else v.name for v in reversed(attribute.values)}
    elif isinstance(node, Mapping):
        codes = {}
        for key, code in pairs_at(node, place):
            level, text = _level(attribute, key, place), trim(text_at(code, place))
            if not text or codes.setdefault(level, text) != text:
                raise place.error(f"gives {quoted(level)} an empty code, or two codes")
    else:
        raise place.error("is not understood", "Write {value: code}, or count, keep or binary.")
    lacking = [level for level in attribute.levels if level not in codes]
    if lacking and attribute.measured is not Measurement.NOMINAL:
        raise place.error(f"has no code for {listed(lacking)}")
    further = further_codes(set(codes.values()), attribute.similar)
    codes.update(zip(lacking, further, strict=False))
    _check_codes(attribute, codes, place)
    return codes


def _check_codes(attribute: Attribute, codes: Mapping[str, str], place: Place) -> None:
    owners: dict[str, str] = {}
    for level in attribute.levels:
        if (other := owners.setdefault(codes[level], level)) != level:
            fault = f"gives {quoted(other)} and {quoted(level)} the same code"
            raise place.error(fault, "To make them one value, put them in one of its `groups`.")
    if attribute.measured is Measurement.NOMINAL and not attribute.similar:
        return
    numbers: dict[str, float] = {}
    for level in attribute.levels:
        if (number := plain_number(codes[level])) is None:
            fault = f"gives {quoted(level)} the code {quoted(codes[level])}, which is not a number"
            raise place.error(fault, "Only a plain nominal attribute can have words as codes.")
        numbers[level] = number
    if attribute.measured is Measurement.ORDINAL:
        for low, high in pairwise(attribute.levels):
            if numbers[low] > numbers[high]:
                fault = f"falls from {quoted(low)} to {quoted(high)}, against their order"
                raise place.error(fault, "List the values lowest first, with codes that rise.")
    if attribute.similar:
        _check_closeness(attribute, numbers, place)


def _check_closeness(attribute: Attribute, numbers: Mapping[str, float], place: Place) -> None:
    owners = {level: name for name, members in attribute.similar.items() for level in members}
    spans: dict[str, list[float]] = {}
    for level, number in numbers.items():
        spans.setdefault(owners.get(level, level), []).append(number)
    ranges = sorted((min(span), max(span), name) for name, span in spans.items())
    for (start, end, first), (next_start, next_end, second) in pairwise(ranges):
        if next_start - end <= max(end - start, next_end - next_start):
            fault = f"lie no closer within {quoted(first)} and {quoted(second)} than between them"
            raise place.error(fault, "Move the groups apart, or leave `codes` out.")


def write_values(attribute: Attribute, *, as_list: bool) -> dict[str, Any]:
    """The inverse of `read_values`. `as_list` keeps the order safe from JSON tools."""
    fields: dict[str, Any] = {}
    names = {value.cell: value.member or value.name for value in attribute.values}
    if names and attribute.bins is None and not attribute.partial:
        if as_list or all(cell == name for cell, name in names.items()):
            fields["values"] = [c if c == name else {c: name} for c, name in names.items()]
        else:
            fields["values"] = names
    groups: dict[str, dict[str, None]] = {}
    for value in attribute.values:
        if value.member is not None:
            groups.setdefault(value.name, {})[value.member] = None
    if groups:
        fields["groups"] = {name: list(members) for name, members in groups.items()}
    if attribute.similar:
        fields["similar"] = {name: list(members) for name, members in attribute.similar.items()}
    codes = {value.name: value.code for value in attribute.values}
    if codes and codes != _default_codes(attribute):
        kept = all(value.cell == value.name == value.code for value in attribute.values)
        fields["codes"] = "keep" if kept else {k: _bare(code) for k, code in codes.items()}
    return fields


def _bare(code: str) -> str | int:
    """A code as a number where that spells it the same, to spare the quotes."""
    number = tidy(plain_number(code) or 0)
    return number if isinstance(number, int) and str(number) == code else code
