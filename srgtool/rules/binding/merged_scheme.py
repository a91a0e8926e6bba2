"""One scheme from the one that a rule set carries and the one that a user gives."""

from dataclasses import asdict, replace

from srgtool.rules.kinds import AnyModel
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Scheme

_READING = ("type", "period", "is_date", "missing", "merge", "similar", "source")
_OPTIONAL = ("separator", "derive", "special")


def merged_scheme(rule_set: AnyModel, given: Scheme | None) -> Scheme | None:
    """`given` has the last word, and the rule set's own scheme fills what it leaves open."""
    own = rule_set.scheme
    if own is None or given is None or own is given:
        return own or given
    # The longer list is likelier to have every column, and so to be in the table's order.
    first, second = (given, own) if len(given.attributes) >= len(own.attributes) else (own, given)
    extra = (attribute for attribute in second.attributes if first.find(attribute.name) is None)
    attributes = tuple(
        _merged(own.find(attribute.name), given.find(attribute.name)) or attribute
        for attribute in (*first.attributes, *extra)
    )
    return Scheme(
        attributes,
        target=own.target or given.target,
        missing=own.missing if given.missing is None else given.missing,
        hierarchy=given.hierarchy or own.hierarchy,
    )


def _merged(own: Attribute | None, given: Attribute | None) -> Attribute | None:
    if own is None or given is None or own is given:
        return own or given
    if given.type is Measurement.IGNORE or (given.is_untyped and given.derive == own.derive):
        return own
    stated = {key: value for key, value in asdict(given.reading).items() if value}
    reading = replace(own.reading, **stated) if own.is_date == given.is_date else given.reading
    merged = own if _completes(own, given) else given
    return merged if merged.reading == reading else replace(merged, reading=reading)


def _completes(own: Attribute, given: Attribute) -> bool:
    """Whether `own` is `given` plus what learning adds: further values, or the number of bins."""
    if any(getattr(own, key) != getattr(given, key) for key in _READING):
        return False
    if any(getattr(given, key) not in (None, (), getattr(own, key)) for key in _OPTIONAL):
        return False
    if given.bins and own.bins and not given.bins.edges:
        return replace(own.bins, edges=()) == given.bins
    return own.bins == given.bins and own.values[: len(given.values)] == given.values
