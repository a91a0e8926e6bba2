"""`srg predict`"""

from typing import TYPE_CHECKING

import click

from srgtool.cli.options.common import data_argument, output_options, single_option
from srgtool.cli.options.learn_options import part_options
from srgtool.cli.options.report_options import check_one_stdin, reference_option
from srgtool.cli.options.table_options import TableSource, spreadsheet_safe_option, table_options
from srgtool.errors import UsageError
from srgtool.files import STANDARD

if TYPE_CHECKING:
    from srgtool.runtime.workers import Workers


@click.command("predict")
@click.argument("rules", default=STANDARD)
@data_argument
@single_option("--probability", metavar="CLASS", help="Give each row's probability of this class.")
@click.option(
    "--top", metavar="N|SHARE", help="Only the likeliest rows, likeliest first: 200 or 5%."
)
@click.option(
    "--reasons",
    metavar="N",
    type=int,
    help="Add reason_1 to reason_N: the attributes that count most for each row's answer.",
)
@reference_option
@spreadsheet_safe_option
@part_options
@table_options
@output_options
def command(
    rules: str,
    data: str,
    probability: str | None,
    top: str | None,
    reasons: int | None,
    reference: str | None,
    spreadsheet_safe: bool,
    workers: "Workers",
    source: TableSource,
    output: str | None,
) -> None:
    """Add each row's prediction, and the rules behind it, to a table.

    With -o FOLDER/, a table in parts gives a part for each part.

    \b
    Example:
      srg predict rules.json july.csv --top 5% -o calls.csv
    """
    from srgtool.api.predict import prediction_task
    from srgtool.evaluation.prediction.into_folder import names_folder, predict_into_folder
    from srgtool.evaluation.prediction.predicted_table import predict_tables
    from srgtool.table.passes.batches import Batches
    from srgtool.table.writer import write_table_file

    check_one_stdin(rules=rules, data=data, reference=reference)
    folder = output if output and output != STANDARD and names_folder(output) else None
    if workers.scheduler is not None and (not folder or top or reference):
        raise UsageError(
            "With --scheduler, each worker writes its own parts, and no rows travel.",
            "Give -o FOLDER/, and neither --top nor --reference.",
        )
    if top is None:
        source.may_rewrite(output, data)
    others = None if reference is None else source.read(reference)
    task = prediction_task(rules, source.scheme(), others, probability, top, reasons)
    source = source.for_model(task.model.scheme)
    # Only the whole table shows whether it is its own reference.
    batches = source.open(data, workers) if reference is None else Batches(source.read(data))
    if folder:
        predict_into_folder(task, batches, folder, spreadsheet_safe)
    else:
        write_table_file(predict_tables(task, batches), output, spreadsheet_safe=spreadsheet_safe)
