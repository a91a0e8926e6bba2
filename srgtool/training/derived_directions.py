"""What `--monotone` on a column asks of the attributes that are derived from it."""

from collections.abc import Mapping

from srgtool.scheme.cases import Cases, Numbers
from srgtool.scheme.derived.expressions import (
    Arithmetic,
    Constant,
    Expression,
    Source,
    expression_of,
    lineage,
    source_names,
)
from srgtool.scheme.measurement import ORDERED, Measurement

# How a value moves, or its sign: up, down, either way, and the empty set for not at all.
Ways = frozenset[int]
_UP, _EITHER = frozenset({1}), frozenset({1, -1})


def derived_directions(directions: Mapping[str, int], cases: Cases) -> dict[str, int]:
    """The direction of each such attribute, or 0 if no test of it can keep to theirs.

    So `debt / income` follows `debt`, and a date's weekday cannot be used.
    """
    found = {}
    for name, column in cases.attributes.items():
        if bound := [n for n in lineage(name, cases.scheme) if n in directions and n != name]:
            ways = {directions[n] * way for n in bound for way in _moves(Source(name), n, cases)}
            ways |= {directions[name]} if name in directions else set()
            usable = len(ways) == 1 and column.attribute.measured in ORDERED
            found[name] = ways.pop() if usable else 0
    return found


def _moves(expression: Expression, rising: str, cases: Cases) -> Ways:
    """As the attribute `rising` rises, and the other columns stay."""
    if not any(rising in lineage(name, cases.scheme) for name in source_names(expression)):
        return frozenset()
    if isinstance(expression, Source):
        attribute = cases.scheme.find(expression.name)
        inner = attribute and attribute.name != rising and expression_of(attribute)
        return _moves(inner, rising, cases) if inner else _UP
    if not isinstance(expression, Arithmetic):
        return _EITHER
    left, right = (_moves(side, rising, cases) for side in (expression.left, expression.right))
    if expression.op in "-/":
        right = frozenset(-way for way in right)
    if expression.op in "*/":
        if right and expression.op == "/" and len(_signs(expression.right, cases)) > 1:
            return _EITHER  # it jumps where the divisor passes 0
        left = _times(left, _signs(expression.right, cases))
        right = _times(right, _signs(expression.left, cases))
    return left | right


def _signs(expression: Expression, cases: Cases) -> Ways:
    if isinstance(expression, Constant):
        return frozenset({-1 if expression.value < 0 else 1})
    if isinstance(expression, Arithmetic):
        left, right = _signs(expression.left, cases), _signs(expression.right, cases)
        if expression.op in "*/":
            return _times(left, right)
        return left | frozenset(way if expression.op == "+" else -way for way in right)
    attribute = cases.scheme.find(expression.name) if isinstance(expression, Source) else None
    column = cases.columns.get(attribute.name) if attribute else None
    # An amount or a count that is never negative in training is taken to stay so.
    if isinstance(column, Numbers) and column.attribute.type is not Measurement.INTERVAL:
        return _EITHER if (column.values < 0).any() else _UP
    return _EITHER


def _times(one: Ways, other: Ways) -> Ways:
    return frozenset(a * b for a in one for b in other)
