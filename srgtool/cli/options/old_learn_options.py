"""The options of the commands that learn: mine, select, fit and cv."""

from dataclasses import dataclass, replace
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any

import click

from srgtool.cli.options.column_options import column_options
from srgtool.cli.options.common import (
    PUBLISHED,
    SHARE,
    Command,
    Decorator,
    option_group,
    single_option,
    stacked,
    target_option,
)
from srgtool.cli.options.flag_values import Shares, given_flags

if TYPE_CHECKING:
    from srgtool.cli.options.table_options import TableSource
    from srgtool.rules.kinds import AnyModel
    from srgtool.rules.model_files import RuleFile
    from srgtool.runtime.workers import Workers
    from srgtool.scheme.apply.column_choices import ColumnChoices
    from srgtool.scheme.apply.learning_sample import Typing
    from srgtool.scheme.cases import Cases
    from srgtool.scheme.model import Scheme
    from srgtool.selection.selection_options import SelectionOptions
    from srgtool.training.mining_options import MiningOptions


@dataclass(frozen=True)
class Request:
    """What to learn. The rule files that it names are read once the table's scheme is known."""

    target: str | None
    from_rules: str | None
    keep: str | None
    settings: "MiningOptions"
    classes: bool = False  # `--else` says that the target has classes

    @cached_property
    def kept(self) -> "RuleFile | None":
        from srgtool.rules.model_files import RuleFile

        return None if self.keep is None else RuleFile.at(self.keep)

    def typing(self, source: "TableSource") -> "Typing":
        classes = self.classes or bool(self.kept and self.kept.is_list)
        return self.settings.typing(source.scheme(), self.target, classes)

    def cases(self, source: "TableSource", data: str, workers: "Workers") -> "Cases":
        from srgtool.scheme.apply.learning_sample import cases_to_learn

        typing, settings = self.typing(source), self.settings
        batches = source.open(data, workers)
        return cases_to_learn(batches, typing, settings.seed, settings.holds_rows)[1]

    def options(self, scheme: "Scheme") -> "MiningOptions":
        from srgtool.rules.model_files import read_rule_list

        from_rules = None if self.from_rules is None else read_rule_list(self.from_rules, scheme)
        keep = None if self.kept is None else self.kept.model(scheme)
        return replace(self.settings, from_rules=from_rules, keep=keep)


def rules_at(path: str | None, scheme: "Scheme") -> "AnyModel | None":
    from srgtool.rules.model_files import read_rules

    return None if path is None else read_rules(path, scheme)


def _request(
    target: str | None,
    from_rules: str | None,
    keep: str | None,
    choices: "ColumnChoices",
    **values: Any,
) -> Request:
    from srgtool.rules.ruleset import RuleSet
    from srgtool.training.mining_options import MiningOptions

    # A stand-in lets the options be checked before the table is read.
    unread = None if from_rules is None else RuleSet(None, ())
    settings = MiningOptions(**given_flags(values), **vars(choices), from_rules=unread)
    return Request(target, from_rules, keep, settings)


def _selection(**values: Any) -> "SelectionOptions":
    from srgtool.selection.selection_options import SelectionOptions

    return SelectionOptions(**given_flags(values))


def _workers(jobs: int | None, scheduler: str | None, time_limit: float | None = None) -> "Workers":
    from srgtool.runtime.workers import Workers

    return Workers(jobs, scheduler).connected().within(time_limit)


def _flag(*names: str, metavar: str, help: str, **settings: Any) -> Decorator:
    return click.option(*names, metavar=metavar, help=help, **settings)


def _count(*names: str, help: str) -> Decorator:
    return _flag(*names, metavar="N", type=int, help=help)


_LIMITS, _STEERING = "Limits on the rules", "Weights and starting points"

# `mine` records these in the pool, and `select` may override them.
_model = _flag(
    "--model",
    metavar="list|points",
    help="A rule list, or a scorecard. Default: list for classes, points for a quantity.",
)
_shared_limits = stacked(
    _count("--max-rules", help="At most this many rules."),
    _count("--min-cases", help="Each rule decides at least this many training rows."),
    click.option(
        "--no-negation",
        "negation",
        flag_value=False,
        default=None,
        help="Use only =, in, bounds and arcs.",
    ),
    _flag(
        "--monotone",
        metavar="COLUMN=up|down",
        multiple=True,
        help="As the column rises, the model only moves towards --class or a larger quantity "
        "(up), or only away (down).",
    ),
    heading=_LIMITS,
)
_shared_steering = stacked(
    _flag(
        "--class-weight",
        metavar="WEIGHTS",
        multiple=True,
        help="What an error on each class costs: balanced, or such as yes=3.",
    ),
    _flag(
        "--strategy",
        metavar="NAME",
        help="How to choose among the candidates: auto, optimal, or the published srg0, srg1 or "
        "srg2. Default: the algorithm's own.",
    ),
    heading=_STEERING,
)
keep_option = stacked(
    single_option(
        "--keep", metavar="RULES", help="Put these rules first, and learn the rest around them."
    ),
    heading=_STEERING,
)
_choosing = stacked(
    _flag("--budget", metavar="CLAUSES", type=int, help="Most clauses in all."),
    _flag(
        "--price",
        metavar="ERRORS",
        type=float,
        help="Training errors that a clause must save. Default: set by the data's noise.",
    ),
    _flag("--else", "otherwise", metavar="VALUE", help="The class where no rule matches."),
    heading=_LIMITS,
)
_mining_limits = stacked(
    _count("--max-clauses", help="Most clauses in one rule, without srg2's exceptions."),
    _flag(
        "--min-precision",
        metavar="SHARE",
        type=Shares(),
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
    single_option(
        "--groups",
        metavar="GROUPS",
        help="Attributes that may share a rule: '1,2,3;odor,habitat', a YAML file, or all.",
    ),
    heading=_LIMITS,
)
_published = stacked(
    _flag("--algorithm", metavar="NAME", help="One of srg0 to srg5. Default: auto, a beam search."),
    _count("--group-size", help="Attributes in a group. Default: 3."),
    _count("--group-count", help="srg3's groups. Default: 30."),
    single_option(
        "--from-rules", metavar="RULES", help="srg5 groups the attributes of these rules."
    ),
    _flag(
        "--prune",
        metavar="rules|subsets",
        help="rules (the default) loses nothing; subsets is the paper's cheaper walk.",
    ),
    _flag("--around", metavar="ROW", type=int, help="Grow one pure box around this case."),
    heading=PUBLISHED,
)
mining_options = option_group(
    "request",
    _request,
    target_option,
    single_option(
        "--class", "target_class", metavar="VALUE", help="Learn rules for this class only."
    ),
    _model,
    column_options,
    _shared_limits,
    _mining_limits,
    stacked(
        single_option(
            "--weight", metavar="COLUMN", help="The column that says how much each row counts."
        ),
        _shared_steering,
        keep_option,
        _count("--seed", help="Default: 0."),
        heading=_STEERING,
    ),
    _published,
)
pool_options = option_group(
    "selection",
    _selection,
    _model,
    _flag("--ignore", metavar="COLUMNS", multiple=True, help="Choose without these columns."),
    _flag("--only", metavar="COLUMNS", multiple=True, help="Choose with only these columns."),
    _choosing,
    _shared_limits,
    _shared_steering,
)
_jobs = _count("-j", "--jobs", help="Cores to use. Default: all.")
_scheduler = _flag("--scheduler", metavar="ADDRESS", help="Spread the work over this Dask cluster.")
part_options = option_group("workers", _workers, _jobs, _scheduler, heading="A table in parts")
worker_options = option_group(
    "workers",
    _workers,
    _jobs,
    _flag(
        "--time-limit",
        metavar="SECONDS",
        type=click.FloatRange(min=0, min_open=True),
        help="Stop then, with the best rules so far.",
    ),
    _scheduler,
    heading="Time and cores",
)


def fit_options(command: Command) -> Command:
    """The options of `mine` as `request`, and those of `select` as `selection`."""

    @wraps(command)
    def joined(request: Request, selection: "SelectionOptions", **values: Any) -> Any:
        selection.over(request.settings)  # refuses what does not go together
        request = replace(request, classes=selection.otherwise is not None)
        return command(request=request, selection=selection, **values)

    return mining_options(option_group("selection", _selection, _choosing)(joined))
