"""`srg select`"""

from dataclasses import replace
from typing import TYPE_CHECKING

import click

from srgtool.cli.options.common import output_options
from srgtool.cli.options.learn_options import keep_option, pool_options, rules_at, worker_options
from srgtool.cli.output.selection_report import write_selection
from srgtool.files import STANDARD

if TYPE_CHECKING:
    from srgtool.runtime.workers import Workers
    from srgtool.selection.selection_options import SelectionOptions


@click.command("select")
@click.argument("pool_path", metavar="[POOL]", default=STANDARD)
@pool_options
@keep_option
@worker_options
@output_options
def command(
    pool_path: str,
    selection: "SelectionOptions",
    keep: str | None,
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
    pool = read_pool(pool_path, workers)
    selection = replace(selection, keep=rules_at(keep, pool.training.cases.scheme))
    write_selection(output, pool, selection, workers.within(seconds))
