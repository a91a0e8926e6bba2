"""The learning commands' flags as keywords. They are checked here, as click checks the flags."""

import math
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, Literal, TypedDict, get_args

from srgtool.api.inputs import RulesLike, SchemeLike, as_name, as_rules, as_text
from srgtool.errors import InputError, UsageError, quoted, suggestion
from srgtool.files import FilePath
from srgtool.runtime.workers import Workers
from srgtool.scheme.model import Scheme
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.mining_options import ClassWeight, MiningOptions

Algorithm = Literal["auto", "srg0", "srg1", "srg2", "srg3", "srg4", "srg5"]
Strategy = Literal["auto", "srg0", "srg1", "srg2", "optimal"]
Prune = Literal["rules", "subsets"]
Groups = FilePath | Sequence[Sequence[str | int]]


class _SharedKeywords(TypedDict, total=False):
    strategy: Strategy | None
    class_weight: Literal["balanced"] | Mapping[Any, float] | None
    keep: RulesLike | None
    jobs: int | None
    scheduler: str | None
    time_limit: float | None


class MineKeywords(_SharedKeywords, total=False):
    target: Hashable | None
    scheme: SchemeLike
    weight: Hashable | None
    target_class: Hashable | None  # --class
    algorithm: Algorithm | None
    min_precision: float | Sequence[float] | None
    min_coverage: float | None
    max_clauses: int | None
    groups: Groups | None
    group_size: int | None
    group_count: int | None
    from_rules: RulesLike | None
    prune: Prune | None
    around: int | None
    seed: int | None


class SelectKeywords(_SharedKeywords, total=False):
    budget: int | None
    price: float | None
    otherwise: Hashable | None  # --else


class FitKeywords(MineKeywords, SelectKeywords, total=False):
    pass


_CHOICES = {
    "algorithm": get_args(Algorithm),
    "strategy": get_args(Strategy),
    "prune": get_args(Prune),
}
_LEAST_WHOLE = {
    "max_clauses": 1, "group_size": 1, "group_count": 1, "around": 1, "jobs": 1, "budget": 0,
    "seed": 0,
}  # fmt: skip
_MOST_REAL = {"min_precision": 1, "min_coverage": 1, "price": math.inf, "time_limit": math.inf}
_PUBLISHED_ONLY = ("group_size", "group_count", "from_rules", "prune")
_PLAIN = ("min_coverage", "max_clauses", "group_size", "group_count", "prune", "around", "seed")


def checked(keywords: Mapping[str, Any], kind: type) -> dict[str, Any]:
    """The keywords that are not None, with numbers as Python's own."""
    for name in keywords:
        if name not in kind.__annotations__:
            raise TypeError(
                f"There is no option {name!r}. {suggestion(name, kind.__annotations__)}"
            )
    given = {name: value for name, value in keywords.items() if value is not None}
    for name, value in given.items():
        if name == "min_precision":
            several = isinstance(value, Iterable) and not isinstance(value, str)
            floors = value if several else [value]
            given[name] = tuple(dict.fromkeys(_real(name, floor) for floor in floors))
        elif name in _MOST_REAL:
            given[name] = _real(name, value)
        elif name in _LEAST_WHOLE:
            given[name] = whole(name, value, _LEAST_WHOLE[name])
        elif name in _CHOICES and value not in _CHOICES[name]:
            raise UsageError(f"{name} is {value!r}.", suggestion(str(value), _CHOICES[name]))
    return given


def whole(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise UsageError(f"{name} is {value!r}.", f"Give a whole number, {least} or more.")
    return int(value)


def _real(name: str, value: Any) -> float:
    most = _MOST_REAL[name]
    if not (isinstance(value, Real) and math.isfinite(value) and 0 <= float(value) <= most):
        cure = "Give a number from 0 to 1." if most == 1 else "Give a number, 0 or more."
        raise UsageError(f"{name} is {value!r}.", cure)
    return float(value)


def mining_options(given: Mapping[str, Any], scheme: Scheme) -> MiningOptions:
    algorithm = given.get("algorithm", "srg5" if "from_rules" in given else "auto")
    for name in _PUBLISHED_ONLY:
        if name in given and algorithm == "auto":
            raise UsageError(f"{name} is for srg0 to srg5.", "Name one as the algorithm.")
    return MiningOptions(
        algorithm=algorithm,
        target_class=as_name(given.get("target_class")),
        min_precision=given.get("min_precision", ()),
        groups=_groups(given.get("groups"), scheme),
        from_rules=as_rules(given["from_rules"], scheme) if "from_rules" in given else None,
        **_steering(given, scheme),
        **{name: given[name] for name in _PLAIN if name in given},
    )


def selection_options(given: Mapping[str, Any], scheme: Scheme | None = None) -> SelectionOptions:
    """With `scheme`, a pool's, it also has the options that override those of the pool."""
    return SelectionOptions(
        budget=given.get("budget"),
        price=given.get("price"),
        otherwise=as_name(given.get("otherwise")),
        **({} if scheme is None else _steering(given, scheme)),
    )


def workers_for(given: Mapping[str, Any]) -> Workers:
    return Workers(given.get("jobs"), given.get("scheduler")).within(given.get("time_limit"))


def _steering(given: Mapping[str, Any], scheme: Scheme) -> dict[str, Any]:
    return {
        "strategy": given.get("strategy"),
        "class_weight": _class_weight(given.get("class_weight")),
        "keep": as_rules(given["keep"], scheme) if "keep" in given else None,
    }


def _class_weight(weights: Any) -> ClassWeight:
    if weights is None or weights == "balanced":
        return weights
    if isinstance(weights, Mapping) and all(
        isinstance(weight, Real) and 0 < float(weight) < math.inf for weight in weights.values()
    ):
        return {as_text(label): float(weight) for label, weight in weights.items()}
    raise UsageError(
        f"class_weight is {weights!r}.", 'Give "balanced", or a dict of weights above 0 by class.'
    )


def _groups(groups: Groups | None, scheme: Scheme) -> str | None:
    """Lists become attribute numbers, since a name may hold a comma or a semicolon."""
    if groups is None or isinstance(groups, str | os.PathLike):
        return None if groups is None else os.fspath(groups)
    if any(isinstance(group, str | Integral) for group in groups):
        raise UsageError("groups is a flat list.", 'Give a list of lists: [["age", "job"]].')
    numbers = {attribute.name: number for number, attribute in enumerate(scheme.numbered, 1)}

    def number_of(member: str | int) -> str:
        if not isinstance(member, str):
            return str(member)
        attribute = scheme.find(member)
        if attribute is None or attribute.name not in numbers:
            raise InputError(
                f"groups names {quoted(member)}, which is not an attribute.",
                suggestion(member, numbers),
            )
        return str(numbers[attribute.name])

    return ";".join(",".join(map(number_of, group)) for group in groups)
