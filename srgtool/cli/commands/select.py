"""`srg select`"""

from dataclasses import replace
from typing import TYPE_CHECKING

import click

from srgtool.cli.options.common import output_options, stacked
from srgtool.cli.options.learn_options import (
    class_weight_of,
    rules_at,
    selection_options,
    steering_options,
    worker_options,
)
from srgtool.cli.output.selection_report import write_selection
from srgtool.files import STANDARD

if TYPE_CHECKING:
    from srgtool.runtime.workers import Workers
    from srgtool.selection.selection_options import SelectionOptions


@click.command("select")
@click.argument("pool_path", metavar="[POOL]", default=STANDARD)
@selection_options
@stacked(*steering_options)
@worker_options
@output_options
def command(
    pool_path: str,
    selection: "SelectionOptions",
    class_weight: tuple[str, ...],
    keep: str | None,
    strategy: str | None,
    workers: "Workers",
    output: str | None,
) -> None:
    """Choose a small rule set from a pool of candidates.

    \b
    Example:
      srg mine visits.csv --target returned | srg select --budget 12 -o rules.json
    """
    from srgtool.search.pool_format import read_pool

    # The clock stands still while the step before this one writes the pool.
    seconds = None if workers.deadline is None else workers.seconds_left
    selection = replace(selection, strategy=strategy, class_weight=class_weight_of(class_weight))
    pool = read_pool(pool_path)
    selection = replace(selection, keep=rules_at(keep, pool.training.cases.scheme))
    write_selection(output, pool, selection, workers.within(seconds))
