"""What to learn, from a command's flags or a function's keywords, which have the same names."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal, TypedDict, TypeVar

from srgtool.advice.model_advice import warn_of_outliers
from srgtool.api.inputs import (
    Data,
    RulesLike,
    SchemeLike,
    as_batches,
    as_name,
    as_scheme,
    as_text,
    rule_file,
)
from srgtool.errors import InputError, OptionError, UsageError, quoted, suggestion
from srgtool.files import FilePath
from srgtool.rules.kinds import AnyModel, derivations_in
from srgtool.rules.ruleset import RuleSet
from srgtool.runtime.workers import Workers
from srgtool.scheme.apply.learning_sample import Typing, cases_to_learn
from srgtool.scheme.cases import Cases
from srgtool.scheme.model import Scheme
from srgtool.selection.selection_options import SHARED, SelectionOptions
from srgtool.table.passes.batches import Batches
from srgtool.table.tables import Table
from srgtool.training.mining_options import (
    Algorithm,
    Direction,
    MiningOptions,
    ModelKind,
    Prune,
    Strategy,
)

if TYPE_CHECKING:
    from srgtool.rules.model_files import RuleFile

Columns = str | Iterable[Hashable]
Options = TypeVar("Options", MiningOptions, SelectionOptions)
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
    refit: RulesLike | None
    min_recall: float | None
    keep_outliers: bool | None
    pdo: float | None
    base: str | tuple[float, float] | None  # "600@50", or the score and its odds
    allow_empty: bool | None
    jobs: int | None
    scheduler: str | None
    time_limit: float | None


class MineKeywords(_SharedKeywords, total=False):
    target: Hashable | None
    scheme: SchemeLike
    weight: Hashable | None
    types: Mapping[Any, str] | None  # --type
    derive: str | Sequence[str] | Mapping[str, str] | None
    special: Mapping[Any, Sequence[float]] | None
    where: str | None
    group_by: Hashable | None
    independent: bool | None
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


class LearningTask:
    """Its options are checked at once, and any time limit starts.

    The rule files that it names are read once, since they may be pipes, and understood when the
    table's scheme is known.
    """

    def __init__(self, keywords: Mapping[str, Any], kind: type = FitKeywords) -> None:
        for name in keywords.keys() - kind.__annotations__:
            near = suggestion(name, kind.__annotations__)
            raise TypeError(f"There is no option {name!r}. {near}")
        self._given = given = {key: value for key, value in keywords.items() if value is not None}
        if "refit" in given:
            if "keep" in given:
                raise OptionError("refit", "adds no rules, and --keep does.", "Give one of them.")
            given |= {"keep": given["refit"], "refit": True}
        # Stand-ins let the options be checked before the table is read.
        unread = {"groups": "all", "from_rules": RuleSet(None, ()), "keep": None}
        self.settings = self._options(MiningOptions, None, **unread)
        self._options(SelectionOptions, None, **unread).over(self.settings)
        if derived := [text for model in self._written.values() for text in derivations_in(model)]:
            given["derive"] = tuple(dict.fromkeys((*self.settings.derive, *derived)))
            self.settings = replace(self.settings, derive=given["derive"])
        limit, workers = given.get("time_limit"), Workers(given.get("jobs"), given.get("scheduler"))
        self.workers = workers.connected().within(limit)

    @cached_property
    def scheme(self) -> Scheme | None:
        return as_scheme(self._given.get("scheme"))

    @cached_property
    def _rule_files(self) -> dict[str, "AnyModel | RuleFile"]:
        named = {key: self._given[key] for key in ("keep", "from_rules") if key in self._given}
        return {k: v if isinstance(v, AnyModel) else rule_file(v) for k, v in named.items()}

    @property
    def _written(self) -> dict[str, AnyModel]:
        files = self._rule_files.items()
        return {key: own if isinstance(own, AnyModel) else own.as_written for key, own in files}

    @property
    def typing(self) -> Typing:
        settings, given = replace(self.settings, keep=self._written.get("keep")), self._given
        own = settings.keep.target if settings.keep and settings.refit else None
        return settings.typing(self.scheme, as_name(given.get("target", own)), "otherwise" in given)

    def cases(
        self, data: "Data | Batches", hold: bool = False, by_lot: bool = False
    ) -> tuple[Table, Cases]:
        """The table, or a sample of a large one, and its cases. See `cases_to_learn`."""
        where = None
        if (text := self.settings.where) is not None:
            from srgtool.rules.row_filter import RowFilter

            where = RowFilter(text, self.scheme, self.settings.derive)
        batches = as_batches(data, self.workers, where)
        hold = hold or self.settings.holds_rows
        table, cases = cases_to_learn(batches, self.typing, self.settings.seed, hold, by_lot)
        if not self.settings.keep_outliers:
            warn_of_outliers(table, cases)
        return table, cases

    def options(self, scheme: Scheme) -> MiningOptions:
        """`scheme` is that of the cases."""
        return self._options(MiningOptions, scheme)

    def selection(self, scheme: Scheme | None = None) -> SelectionOptions:
        """With a pool's scheme, for `select`, it has the options that override the pool's too."""
        return self._options(SelectionOptions, scheme, **dict.fromkeys(() if scheme else SHARED))

    def _options(self, kind: type[Options], scheme: Scheme | None, **instead: Any) -> Options:
        settings: dict[str, Any] = {}
        for name in (field.name for field in fields(kind) if field.name in self._given):
            value = instead[name] if name in instead else self._value(name, scheme or Scheme())
            settings |= {} if value is None else {name: value}
        return kind(**settings)

    def _value(self, name: str, scheme: Scheme) -> Any:
        """With names as text, and rule files read."""
        value = self._given[name]
        if name in ("target_class", "otherwise", "weight", "group_by"):
            return as_text(value)
        if name in ("keep", "from_rules"):
            rules = self._rule_files[name]
            return rules if isinstance(rules, AnyModel) else rules.model(scheme)
        if name == "groups":
            return _groups(value, scheme)
        return {as_text(k): v for k, v in value.items()} if isinstance(value, Mapping) else value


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
