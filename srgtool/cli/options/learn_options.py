"""The options of the commands that learn: mine, select, fit and cv."""

import math
import re
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from srgtool.cli.options.column_options import column_options
from srgtool.cli.options.common import (
    PUBLISHED,
    SHARE,
    Command,
    Decorator,
    everyday,
    option_group,
    single_option,
    stacked,
    target_option,
)
from srgtool.cli.options.table_options import TableSource, table_options
from srgtool.errors import UsageError, quoted

if TYPE_CHECKING:
    from srgtool.api.learning_task import LearningTask
    from srgtool.runtime.workers import Workers
    from srgtool.scheme.apply.column_choices import ColumnChoices
if TYPE_CHECKING:
    from srgtool.training.mining_options import ClassWeight

_DIRECTION = r"(.+?)=\s*(up|down)\s*(?:,|$)"


class Shares(click.ParamType):
    name = "shares"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[float, ...]:
        pieces = str(value).split(",")
        # Read as a list, 0,95 would be the floors 0 and 95.
        if len(pieces) == 2 and pieces[0].strip() == "0" and pieces[1].isdigit():
            self.fail(f"write {value} with a decimal point.", param, ctx)
        return tuple(SHARE.convert(piece, param, ctx) for piece in pieces)


def _fit_task(
    choices: "ColumnChoices", source: TableSource, **flags: Any
) -> tuple["LearningTask", TableSource]:
    from srgtool.api.learning_task import LearningTask

    return LearningTask(
        given_flags(flags) | vars(choices) | {"scheme": source.scheme(), "where": source.where}
    ), source


def _select_task(**flags: Any) -> "LearningTask":
    from srgtool.api.learning_task import LearningTask

    return LearningTask(given_flags(flags))


def _workers(jobs: int | None, scheduler: str | None) -> "Workers":
    from srgtool.runtime.workers import Workers

    return Workers(jobs, scheduler).connected()


def _flag(*names: str, metavar: str, help: str, **settings: Any) -> Decorator:
    return click.option(*names, metavar=metavar, help=help, **settings)


def _count(*names: str, help: str) -> Decorator:
    return _flag(*names, metavar="N", type=int, help=help)


def _switch(*names: str, help: str) -> Decorator:
    return click.option(*names, is_flag=True, default=None, help=help)


_LIMITS, _STEERING = "Limits on the rules", "Weights and starting points"

# `mine` records these in the pool, and `select` may override them.
_model = _flag(
    "--model",
    metavar="list|points|auto",
    help="A rule list, a scorecard, or whichever does better on held-out rows. Default: list "
    "for classes, points for a quantity.",
)
_shared_limits = stacked(
    everyday(_count("--max-rules", help="At most this many rules.")),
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
    _flag(
        "--min-recall",
        metavar="SHARE",
        type=SHARE,
        help="Flag at least this share of --class in training, and as few others as possible.",
    ),
    _switch("--allow-empty", help="If no rule meets a floor, write a model with no rules."),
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
_keep = stacked(
    single_option(
        "--keep", metavar="RULES", help="Put these rules first, and learn the rest around them."
    ),
    heading=_STEERING,
)
_cards = stacked(
    single_option("--refit", metavar="CARD", help="Learn new points for this card's lines."),
    _flag(
        "--pdo",
        metavar="POINTS",
        type=float,
        help="Put the card on a credit scale, where this many points double the odds.",
    ),
    _flag(
        "--base",
        metavar="SCORE@ODDS",
        help="With --pdo, the score at these odds against the class. Default: 600@50.",
    ),
    _switch("--keep-outliers", help="Learn from amounts that lie far beyond all the rest too."),
    heading="Scorecards",
)
unit_options = stacked(
    everyday(
        single_option(
            "--group-by",
            metavar="COLUMN",
            help="Rows that share a value here, such as a patient's visits, belong together. "
            "Default: a record number that repeats.",
        )
    ),
    click.option(
        "--independent",
        is_flag=True,
        help="Take every row as a case of its own, even if a record number or the row repeats.",
    ),
)
_choosing = stacked(
    everyday(_flag("--budget", metavar="CLAUSES", type=int, help="Most clauses in all.")),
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
_jobs = _count("-j", "--jobs", help="Cores to use. Default: all.")
_scheduler = _flag("--scheduler", metavar="ADDRESS", help="Spread the work over this Dask cluster.")
part_options = option_group("workers", _workers, _jobs, _scheduler, heading="A table in parts")
_time_and_cores = stacked(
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


def _table_task(*selecting: Decorator) -> Decorator:
    """The command gets a `LearningTask` as `task`, and the way to read its table as `source`."""
    flags = option_group(
        "task",
        _fit_task,
        target_option,
        single_option(
            "--class", "target_class", metavar="VALUE", help="Learn rules for this class only."
        ),
        _model,
        column_options,
        unit_options,
        *selecting,
        _shared_limits,
        _mining_limits,
        stacked(
            single_option(
                "--weight", metavar="COLUMN", help="The column that says how much each row counts."
            ),
            _shared_steering,
            _keep,
            _count("--seed", help="Default: 0."),
            heading=_STEERING,
        ),
        _cards,
        _published,
        _time_and_cores,
        table_options,
    )

    def decorate(command: Command) -> Command:
        @wraps(command)
        def apart(task: tuple["LearningTask", TableSource], **values: Any) -> Any:
            return command(task=task[0], source=task[1], **values)

        return flags(apart)

    return decorate


mining_options, learning_options = _table_task(), _table_task(_choosing)
pool_options = option_group(
    "task",
    _select_task,
    _model,
    _flag("--ignore", metavar="COLUMNS", multiple=True, help="Choose without these columns."),
    _flag("--only", metavar="COLUMNS", multiple=True, help="Choose with only these columns."),
    _choosing,
    _shared_limits,
    _shared_steering,
    _keep,
    _cards,
    _time_and_cores,
)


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


def _directions(texts: tuple[str, ...]) -> list[tuple[str, str]]:
    """`age=up`, or several with commas between. A name may have commas and equals signs in it."""
    for text in texts:
        if not re.fullmatch(f"(?:{_DIRECTION})+", text):
            raise UsageError(f"--monotone is {quoted(text)}.", "Give COLUMN=up or COLUMN=down.")
    return [(name.strip(), way) for text in texts for name, way in re.findall(_DIRECTION, text)]


def given_flags(values: dict[str, Any]) -> dict[str, Any]:
    """The flags that were given, as their dataclass takes them."""
    given = {name: value for name, value in values.items() if value not in (None, ())}
    for name, parse in _PARSERS.items():
        if name in given:
            given[name] = parse(given[name])
    return given


_PARSERS: dict[str, Callable[[Any], Any]] = {
    "class_weight": class_weight_of,
    "monotone": _directions,
    "min_precision": lambda lists: [floor for floors in lists for floor in floors],
}
