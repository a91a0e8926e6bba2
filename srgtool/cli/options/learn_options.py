"""The options of the commands that learn: mine, select, fit and cv."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

from srgtool.cli.options.common import SHARE, Command, Decorator, option_group, target_option
from srgtool.errors import UsageError, quoted

if TYPE_CHECKING:
    from srgtool.cli.options.table_options import TableSource
    from srgtool.rules.ruleset import RuleSet
    from srgtool.runtime.workers import Workers
    from srgtool.scheme.cases import Cases
    from srgtool.scheme.model import Scheme
    from srgtool.selection.selection_options import SelectionOptions
    from srgtool.training.mining_options import ClassWeight, MiningOptions


@dataclass(frozen=True)
class Request:
    """What to learn. The rule files that it names are read once the table's scheme is known."""

    target: str | None
    weight: str | None
    from_rules: str | None
    keep: str | None
    settings: dict[str, Any]

    def cases(self, source: "TableSource", data: str) -> "Cases":
        from srgtool.scheme.apply.typed_cases import apply_scheme

        scheme = source.scheme()
        return apply_scheme(source.read(data), scheme, target=self.target, weight=self.weight)

    def options(self, scheme: "Scheme") -> "MiningOptions":
        from srgtool.training.mining_options import MiningOptions

        from_rules, keep = rules_at(self.from_rules, scheme), rules_at(self.keep, scheme)
        return MiningOptions(**self.settings, from_rules=from_rules, keep=keep)


def rules_at(path: str | None, scheme: "Scheme") -> "RuleSet | None":
    from srgtool.rules.reading import read_rules

    return None if path is None else read_rules(path, scheme)


def class_weight_of(texts: tuple[str, ...]) -> "ClassWeight":
    """`balanced`, or `yes=3,no=1`. A class may have commas and equals signs in its name."""
    if not texts or texts == ("balanced",):
        return "balanced" if texts else None
    weights = {}
    for text in texts:
        pending = ""
        for piece in text.split(","):
            pending += piece
            name, _, number = pending.rpartition("=")
            try:
                weight = float(number) if name else math.nan
            except ValueError:
                weight = math.nan
            if 0 < weight < math.inf:
                weights[name.strip()], pending = weight, ""
            else:
                pending += ","
        if pending:
            raise UsageError(
                f"--class-weight is {quoted(text)}.",
                "Give `balanced`, or a weight above 0 for each class to change: yes=3,maybe=1.5.",
            )
    return weights


def _request(
    target: str | None,
    target_class: str | None,
    algorithm: str | None,
    groups: str | None,
    group_size: int | None,
    group_count: int | None,
    from_rules: str | None,
    prune: str | None,
    min_precision: tuple[tuple[float, ...], ...],
    min_coverage: float | None,
    max_clauses: int | None,
    around: int | None,
    weight: str | None,
    class_weight: tuple[str, ...],
    keep: str | None,
    strategy: str | None,
    seed: int,
) -> Request:
    algorithm = algorithm or ("srg5" if from_rules else "auto")
    published = {
        "--group-size": group_size,
        "--from-rules": from_rules,
        "--prune": prune,
    }
    for flag, value in published.items():
        if value is not None and algorithm == "auto":
            raise UsageError(f"{flag} is for srg0 to srg5.", "Name one with --algorithm.")
    if group_count is not None and algorithm != "srg3":
        raise UsageError("--group-count is for srg3.", "Give --algorithm srg3, or leave it out.")
    settings = {
        "algorithm": algorithm,
        "target_class": target_class,
        "min_precision": tuple(dict.fromkeys(f for floors in min_precision for f in floors)),
        "min_coverage": min_coverage,
        "max_clauses": max_clauses,
        "groups": groups,
        "group_size": group_size,
        "group_count": group_count,
        "prune": prune,
        "around": around,
        "strategy": strategy,
        "class_weight": class_weight_of(class_weight),
        "seed": seed,
    }
    given = {name: value for name, value in settings.items() if value is not None}
    return Request(target, weight, from_rules, keep, given)


def _selection(
    budget: int | None, price: float | None, otherwise: str | None
) -> "SelectionOptions":
    from srgtool.selection.selection_options import SelectionOptions

    return SelectionOptions(budget=budget, price=price, otherwise=otherwise)


def _workers(jobs: int | None, scheduler: str | None, time_limit: float | None) -> "Workers":
    from srgtool.runtime.workers import Workers

    if time_limit is not None and not time_limit < math.inf:
        raise UsageError(f"--time-limit is {time_limit}.", "Give a number of seconds.")
    return Workers(jobs, scheduler).connected().within(time_limit)


class _Shares(click.ParamType):
    name = "shares"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[float, ...]:
        pieces = str(value).split(",")
        # Read as a list, 0,95 would be the floors 0 and 95.
        if len(pieces) == 2 and pieces[0].strip() == "0" and pieces[1].isdigit():
            self.fail(f"write {value} with a decimal point.", param, ctx)
        return tuple(SHARE.convert(piece, param, ctx) for piece in pieces)


_POSITIVE = click.IntRange(min=1)


def _flag(*names: str, metavar: str, help: str, **settings: Any) -> Decorator:
    return click.option(*names, metavar=metavar, help=help, **settings)


# `mine` records these three in the pool, and `select` may override them.
steering_options = (
    _flag(
        "--class-weight",
        metavar="WEIGHTS",
        multiple=True,
        help="What an error on each class costs: balanced, or such as yes=3.",
    ),
    _flag("--keep", metavar="RULES", help="Put these rules first, and learn the rest around them."),
    click.option(
        "--strategy",
        type=click.Choice(["auto", "srg0", "srg1", "srg2", "optimal"]),
        help="How to choose among the candidates. Default: the algorithm's own.",
    ),
)
mining_options = option_group(
    "request",
    _request,
    target_option,
    _flag("--class", "target_class", metavar="VALUE", help="Learn rules for this class only."),
    click.option(
        "--algorithm",
        type=click.Choice(["auto", "srg0", "srg1", "srg2", "srg3", "srg4", "srg5"]),
        help="A beam search (auto, the default), or one of the published six.",
    ),
    _flag(
        "--min-precision",
        metavar="SHARE",
        type=_Shares(),
        multiple=True,
        help="Floor on a rule's precision, as 0.95 or 95%; with auto and --class, on the set's. "
        "Several, as 75%,95%, are compared. Default: 95% for srg0 to srg5.",
    ),
    _flag(
        "--min-coverage",
        metavar="SHARE",
        type=SHARE,
        help="Floor on a rule's cases over its class's size. Default: 0.5% for srg0 to srg5.",
    ),
    _flag(
        "--max-clauses",
        metavar="K",
        type=_POSITIVE,
        help="Most clauses in one rule, without srg2's exceptions.",
    ),
    _flag(
        "--groups",
        metavar="GROUPS",
        help="Attributes that may share a rule: '1,2,3;odor,habitat', a YAML file, or all.",
    ),
    _flag("--group-size", metavar="N", type=_POSITIVE, help="Attributes in a group. Default: 3."),
    _flag("--group-count", metavar="N", type=_POSITIVE, help="srg3's groups. Default: 30."),
    _flag("--from-rules", metavar="RULES", help="srg5 groups the attributes of these rules."),
    click.option(
        "--prune",
        type=click.Choice(["rules", "subsets"]),
        help="rules (the default) loses nothing; subsets is the paper's cheaper walk.",
    ),
    _flag("--around", metavar="ROW", type=_POSITIVE, help="Grow one pure box around this case."),
    _flag("--weight", metavar="COLUMN", help="The column that says how much each row counts."),
    *steering_options,
    _flag("--seed", metavar="N", type=click.IntRange(min=0), default=0, help="Default: 0."),
)
selection_options = option_group(
    "selection",
    _selection,
    _flag("--budget", metavar="CLAUSES", type=click.IntRange(min=0), help="Most clauses in all."),
    _flag(
        "--price",
        metavar="ERRORS",
        type=click.FloatRange(min=0),
        help="Training errors that a clause must save. Default: set by the data's noise.",
    ),
    _flag("--else", "otherwise", metavar="VALUE", help="The class where no rule matches."),
)
worker_options = option_group(
    "workers",
    _workers,
    _flag("-j", "--jobs", metavar="N", type=_POSITIVE, help="Cores to use. Default: all."),
    _flag(
        "--time-limit",
        metavar="SECONDS",
        type=click.FloatRange(min=0, min_open=True),
        help="Stop then, with the best rules so far.",
    ),
    _flag("--scheduler", metavar="ADDRESS", help="Spread the work over this Dask cluster."),
)


def fit_options(command: Command) -> Command:
    """The options of `mine` as `request`, and those of `select` as `selection`."""
    return mining_options(selection_options(command))
