"""The learning commands' flags as keywords, and their way into the dataclasses that check them."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import fields
from numbers import Integral
from typing import Any, Literal, TypedDict

from srgtool.api.inputs import (
    RulesLike,
    SchemeLike,
    as_name,
    as_rules,
    as_scheme,
    as_text,
    is_rule_list,
)
from srgtool.errors import InputError, UsageError, quoted, suggestion
from srgtool.files import FilePath
from srgtool.rules.ruleset import RuleSet
from srgtool.runtime.workers import Workers
from srgtool.scheme.apply.learning_sample import Typing
from srgtool.scheme.model import Scheme
from srgtool.selection.selection_options import SHARED, SelectionOptions
from srgtool.training.mining_options import (
    Algorithm,
    Direction,
    MiningOptions,
    ModelKind,
    Prune,
    Strategy,
)

Columns = str | Iterable[Hashable]
Groups = FilePath | Sequence[Sequence[str | int]]


class _SharedKeywords(TypedDict, total=False):
    ignore: Columns | None
    only: Columns | None
    model: ModelKind | None
    max_rules: int | None
    min_cases: int | None
    negation: bool | None  # False is --no-negation
    monotone: Mapping[Any, Direction] | None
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
    types: Mapping[Any, str] | None  # --type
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


def checked(keywords: Mapping[str, Any], kind: type) -> dict[str, Any]:
    """The keywords that are not None."""
    for name in keywords:
        if name not in kind.__annotations__:
            raise TypeError(
                f"There is no option {name!r}. {suggestion(name, kind.__annotations__)}"
            )
    return {name: value for name, value in keywords.items() if value is not None}


def early_options(given: Mapping[str, Any]) -> MiningOptions:
    """Before the table is read. What needs its scheme only has to be known to be there."""
    unread = {"groups": "all", "from_rules": RuleSet(None, ()), "keep": None}
    return mining_options({k: unread.get(k, value) for k, value in given.items()}, Scheme())


def typing_of(given: Mapping[str, Any]) -> Typing:
    options = early_options(given)
    classes = "otherwise" in given or is_rule_list(given.get("keep"))
    return options.typing(as_scheme(given.get("scheme")), as_name(given.get("target")), classes)


def mining_options(given: Mapping[str, Any], scheme: Scheme) -> MiningOptions:
    return MiningOptions(**_settings(given, MiningOptions, scheme))


def selection_options(given: Mapping[str, Any], scheme: Scheme | None = None) -> SelectionOptions:
    """With `scheme`, a pool's, it also has the options that override those of the pool."""
    if scheme is None:
        given = {name: value for name, value in given.items() if name not in SHARED}
    return SelectionOptions(**_settings(given, SelectionOptions, scheme or Scheme()))


def workers_for(given: Mapping[str, Any]) -> Workers:
    return Workers(given.get("jobs"), given.get("scheduler")).within(given.get("time_limit"))


def _settings(given: Mapping[str, Any], kind: Any, scheme: Scheme) -> dict[str, Any]:
    """The keywords that are fields of `kind`, with names as text and rule files read."""
    settings = {
        field.name: given[field.name] for field in fields(kind) if given.get(field.name) is not None
    }
    for name, value in settings.items():
        if name in ("target_class", "otherwise", "weight"):
            settings[name] = as_text(value)
        elif name in ("keep", "from_rules"):
            settings[name] = as_rules(value, scheme)
        elif name == "groups":
            settings[name] = _groups(value, scheme)
        elif isinstance(value, Mapping):
            settings[name] = {as_text(key): each for key, each in value.items()}
    return settings


def _groups(groups: Groups, scheme: Scheme) -> str:
    """Lists become attribute numbers, since a name may hold a comma or a semicolon."""
    if isinstance(groups, str | os.PathLike):
        return os.fspath(groups)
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
