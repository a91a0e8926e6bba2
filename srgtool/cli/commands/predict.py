"""`srg predict`"""

import click

from srgtool.cli.options.common import data_argument, output_options
from srgtool.cli.options.report_options import check_one_stdin, reference_option
from srgtool.cli.options.table_options import TableSource, spreadsheet_safe_option, table_options
from srgtool.files import STANDARD, open_output


@click.command("predict")
@click.argument("rules", default=STANDARD)
@data_argument
@reference_option
@spreadsheet_safe_option
@table_options
@output_options
def command(
    rules: str,
    data: str,
    reference: str | None,
    spreadsheet_safe: bool,
    source: TableSource,
    output: str | None,
) -> None:
    """Add the columns prediction, confidence and rules to a table.

    \b
    Example:
      srg predict rules.json july.csv -o scored.csv
    """
    from srgtool.evaluation.prediction.predicting import predict_tables
    from srgtool.rules.reading import read_rules
    from srgtool.table.writer import write_tables

    check_one_stdin(rules=rules, data=data, reference=reference)
    scheme = source.scheme()
    rule_set = read_rules(rules, scheme)
    if reference is None:
        scored = predict_tables(rule_set, source.batches(data), scheme)
    else:
        # Only the whole table shows whether it is its own reference.
        scored = predict_tables(rule_set, [source.read(data)], scheme, source.read(reference))
    with open_output(output) as stream:
        write_tables(scored, stream, spreadsheet_safe=spreadsheet_safe)
