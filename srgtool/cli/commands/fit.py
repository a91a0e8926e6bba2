"""`srg fit`"""

from typing import TYPE_CHECKING

import click

from srgtool.cli.options.common import data_argument, output_options
from srgtool.cli.options.learn_options import learning_options
from srgtool.cli.options.table_options import TableSource
from srgtool.cli.output.selection_report import show_floors, write_model

if TYPE_CHECKING:
    from srgtool.api.learning_task import LearningTask


@click.command("fit")
@data_argument
@learning_options
@output_options
def command(data: str, task: "LearningTask", source: TableSource, output: str | None) -> None:
    """Learn a rule list or a scorecard from a table.

    It is `mine` and `select` in one step.

    \b
    Example:
      srg fit visits.csv --target returned | srg show
    """
    from srgtool.api.fit import model_from_table

    write_model(output, model_from_table(source.open(data, task.workers), task, show_floors))
