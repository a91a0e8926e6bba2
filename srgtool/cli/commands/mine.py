"""`srg mine`"""

from typing import TYPE_CHECKING

import click

from srgtool.cli.options.common import data_argument, output_options
from srgtool.cli.options.learn_options import Request, mining_options, worker_options
from srgtool.cli.options.table_options import TableSource, table_options
from srgtool.files import write_text

if TYPE_CHECKING:
    from srgtool.runtime.workers import Workers


@click.command("mine")
@data_argument
@mining_options
@worker_options
@table_options
@output_options
def command(
    data: str, request: Request, workers: "Workers", source: TableSource, output: str | None
) -> None:
    """Search a table for candidate rules.

    The pool that it writes holds the table's distinct cases, so treat it as you do the data.

    \b
    Example:
      srg mine visits.csv --target returned | srg select | srg show
    """
    from srgtool.advice.advised_learners import mine
    from srgtool.search.pool_format import pool_to_json

    cases = request.cases(source, data, workers)
    write_text(output, pool_to_json(mine(cases, request.options(cases.scheme), workers)))
