"""`srg diff`"""

import click

from srgtool.cli.options.common import output_options
from srgtool.cli.options.report_options import ReportStyle, check_one_stdin, table_or_json
from srgtool.cli.options.table_options import TableSource, table_options


@click.command("diff")
@click.argument("old")
@click.argument("new")
@click.argument("data", required=False)
@click.option("--target", metavar="COLUMN", help="The column of outcomes. Default: the models'.")
@table_or_json
@table_options
@output_options
def command(
    old: str,
    new: str,
    data: str | None,
    target: str | None,
    style: ReportStyle,
    source: TableSource,
    output: str | None,
) -> None:
    """Compare two models: rules added, dropped and moved.

    With DATA it also counts the cases that change class, and which model is right on them.

    \b
    Example:
      srg diff may.json june.json july.csv
    """
    from srgtool.api.diff import compare_models
    from srgtool.rules.model_files import read_rules

    check_one_stdin(old=old, new=new, data=data)
    scheme = source.scheme()
    before, after = read_rules(old, scheme), read_rules(new, scheme)
    tables = None if data is None else source.for_model(after.scheme).batches(data)
    found = compare_models(before, after, tables, scheme, target)
    style.report(output, found, "monitoring_report:diff_report")
