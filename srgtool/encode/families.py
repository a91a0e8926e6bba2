"""Which codings are meaningful for which family of models.

A model is explainable only if each operation in it is one that the data's type allows.
"""

from collections.abc import Sequence

from srgtool.errors import quoted
from srgtool.scheme.measurement import CATEGORICAL, LINEAR, Measurement
from srgtool.scheme.methods import BY_CODE, Family, Method
from srgtool.scheme.model import Attribute

_OPERATIONS = {
    Family.TREE: "a tree compares them with <=",
    Family.DISTANCE: "a distance subtracts them",
    Family.LINEAR: "a linear model multiplies and adds them",
}


def method_for(family: Family | None, attribute: Attribute) -> Method:
    """The plainest coding of `attribute` that means something to the family."""
    kind = attribute.measured
    if family is None or family is Family.RULES or kind in LINEAR:
        return Method.LABEL
    if kind is Measurement.CYCLICAL:
        return Method.SINE_COSINE
    return (
        Method.ORDINAL if (family, kind) == (Family.TREE, Measurement.ORDINAL) else Method.ONE_HOT
    )


def objection(family: Family, attribute: Attribute, method: Method) -> str | None:
    """Why the family would do something meaningless with this coding."""
    kind = attribute.measured
    if kind in LINEAR or method is Method.ONE_HOT:
        return None
    if method is Method.BINARY:
        return "each bit joins values that have nothing in common"
    if method is Method.HASHING:
        return "a bucket joins values by chance"
    if family is Family.RULES:
        if method in BY_CODE:
            return None
        return "a rule would test a computed number in place of the values themselves"
    if kind is Measurement.CYCLICAL:
        if method is Method.SINE_COSINE:
            return None
        return (
            f"the ends of its cycle are neighbours but get far numbers, and {_OPERATIONS[family]}"
        )
    if method in BY_CODE:
        if kind is Measurement.NOMINAL:
            return f"its codes are only labels, and {_OPERATIONS[family]}"
        if family is not Family.TREE:
            return f"its codes give only an order, and {_OPERATIONS[family]}"
    elif method is Method.VISUAL_FREQUENCY and family is not Family.TREE:
        return f"its codes are only places on an axis, and {_OPERATIONS[family]}"
    elif family is Family.DISTANCE:
        return "different values with a like statistic would lie at no distance"
    return None


def _summed(family: Family, attributes: Sequence[Attribute]) -> list[Attribute]:
    adds = family in (Family.DISTANCE, Family.LINEAR)
    return [
        a for a in attributes if adds and a.measured not in {*CATEGORICAL, Measurement.CYCLICAL}
    ]


def _unit(attribute: Attribute) -> str | None:
    return "days" if attribute.is_date else attribute.unit


def unit_objection(family: Family, attributes: Sequence[Attribute]) -> str | None:
    """Why the family cannot add up these attributes: 3 kg + 5 m means nothing."""
    by_unit: dict[str, str] = {}
    for attribute in _summed(family, attributes):
        if unit := _unit(attribute):
            by_unit.setdefault(unit, f"{quoted(attribute.name)} (in {quoted(unit)[1:-1]})")
    if len(by_unit) < 2:
        return None
    first, second, *_ = by_unit.values()
    return f"it would add {first} to {second}, and a sum across units means nothing"


def without_units(family: Family, attributes: Sequence[Attribute]) -> list[str]:
    """The attributes that the family would add up although their units are not known."""
    summed = _summed(family, attributes)
    return [a.name for a in summed if not _unit(a)] if len(summed) > 1 else []
