"""`srg mine`"""

from typing import TYPE_CHECKING

import click

from srgtool.cli.options.common import data_argument, output_options
from srgtool.cli.options.learn_options import mining_options
from srgtool.cli.options.table_options import TableSource
from srgtool.files import write_text

if TYPE_CHECKING:
    from srgtool.api.learning_task import LearningTask


@click.command("mine")
@data_argument
@mining_options
@output_options
def command(data: str, task: "LearningTask", source: TableSource, output: str | None) -> None:
    """Search a table for candidate rules.

    The pool that it writes holds the table's distinct cases, so treat it as you do the data.

    \b
    Example:
      srg mine visits.csv --target returned | srg select | srg show
    """
    from srgtool.api.fit import pool_from_table
    from srgtool.search.pool_format import pool_to_json

    write_text(output, pool_to_json(pool_from_table(source.open(data, task.workers), task)))
