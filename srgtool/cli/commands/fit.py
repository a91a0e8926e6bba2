"""`srg fit`"""

from typing import TYPE_CHECKING

import click

from srgtool.cli.options.common import data_argument, output_options
from srgtool.cli.options.learn_options import Request, fit_options, worker_options
from srgtool.cli.options.table_options import TableSource, table_options
from srgtool.cli.output.selection_report import write_selection

if TYPE_CHECKING:
    from srgtool.runtime.workers import Workers
    from srgtool.selection.selection_options import SelectionOptions


@click.command("fit")
@data_argument
@fit_options
@worker_options
@table_options
@output_options
def command(
    data: str,
    request: Request,
    selection: "SelectionOptions",
    workers: "Workers",
    source: TableSource,
    output: str | None,
) -> None:
    """Learn a rule list or a scorecard from a table.

    It is `mine` and `select` in one step.

    \b
    Example:
      srg fit visits.csv --target returned | srg show
    """
    from srgtool.learners import pool_for

    cases = request.cases(source, data, workers)
    pool = pool_for(cases, request.options(cases.scheme), selection, workers)
    del cases  # the pool has its own copy, and a large table should not be held twice
    write_selection(output, pool, selection, workers, fit=True)
