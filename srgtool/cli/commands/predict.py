"""`srg predict`"""

import click

from srgtool.cli.options.common import data_argument, output_options, single_option
from srgtool.cli.options.report_options import check_one_stdin, reference_option
from srgtool.cli.options.table_options import TableSource, spreadsheet_safe_option, table_options
from srgtool.files import STANDARD


@click.command("predict")
@click.argument("rules", default=STANDARD)
@data_argument
@single_option("--probability", metavar="CLASS", help="Give each row's probability of this class.")
@click.option(
    "--top", metavar="N|SHARE", help="Only the likeliest rows, likeliest first: 200 or 5%."
)
@reference_option
@spreadsheet_safe_option
@table_options
@output_options
def command(
    rules: str,
    data: str,
    probability: str | None,
    top: str | None,
    reference: str | None,
    spreadsheet_safe: bool,
    source: TableSource,
    output: str | None,
) -> None:
    """Add each row's prediction, and the rules behind it, to a table.

    \b
    Example:
      srg predict rules.json july.csv --top 5% -o calls.csv
    """
    from srgtool.evaluation.prediction.likeliest import parse_top
    from srgtool.evaluation.prediction.predicting import PredictionTask, predict_tables
    from srgtool.rules.reading import read_rules
    from srgtool.table.writer import write_table_file

    check_one_stdin(rules=rules, data=data, reference=reference)
    wanted, scheme = None if top is None else parse_top(top), source.scheme()
    model = read_rules(rules, scheme)
    # Only the whole table shows whether it is its own reference.
    tables = source.batches(data) if reference is None else [source.read(data)]
    others = None if reference is None else source.read(reference)
    scored = predict_tables(PredictionTask(model, scheme, others, probability, wanted), tables)
    write_table_file(scored, output, spreadsheet_safe=spreadsheet_safe)
