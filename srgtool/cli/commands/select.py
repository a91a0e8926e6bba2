"""`srg select`"""

from typing import TYPE_CHECKING

import click

from srgtool.cli.options.common import output_options
from srgtool.cli.options.learn_options import pool_options
from srgtool.cli.output.selection_report import show_floors, write_model
from srgtool.files import STANDARD

if TYPE_CHECKING:
    from srgtool.api.learning_task import LearningTask


@click.command("select")
@click.argument("pool_path", metavar="[POOL]", default=STANDARD)
@pool_options
@output_options
def command(pool_path: str, task: "LearningTask", output: str | None) -> None:
    """Choose a small rule set from a pool of candidates.

    \b
    Example:
      srg mine visits.csv --target returned | srg select --budget 12 -o rules.json
    """
    from srgtool.api.fit import model_from_pool

    write_model(output, model_from_pool(pool_path, task, show_floors))
