"""`srg diff`"""

import click

from srgtool.cli.options.common import output_options
from srgtool.cli.options.report_options import check_one_stdin
from srgtool.cli.options.table_options import TableSource, table_options
from srgtool.cli.output.terminal import write_report
from srgtool.files import write_text


@click.command("diff")
@click.argument("old")
@click.argument("new")
@click.argument("data", required=False)
@click.option("--target", metavar="COLUMN", help="The column of outcomes. Default: the models'.")
@click.option("--format", "form", type=click.Choice(["table", "json"]), help="Default: table.")
@table_options
@output_options
def command(
    old: str,
    new: str,
    data: str | None,
    target: str | None,
    form: str | None,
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
    from srgtool.evaluation.documents import to_json
    from srgtool.rules.model_files import read_rules

    check_one_stdin(old=old, new=new, data=data)
    scheme = source.scheme()
    before, after = read_rules(old, scheme), read_rules(new, scheme)
    tables = None if data is None else source.for_model(after.scheme).batches(data)
    found = compare_models(before, after, tables, scheme, target)
    if form == "json":
        write_text(output, to_json(found.to_dict()))
    else:
        from srgtool.cli.output.monitoring_report import diff_report

        write_report(output, diff_report(found))
