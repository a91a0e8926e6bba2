"""`srg report`"""

from typing import TYPE_CHECKING, Any

import click

from srgtool.cli.options.common import data_argument, output_options, single_option
from srgtool.cli.options.learn_options import part_options, unit_options
from srgtool.cli.options.report_options import check_one_stdin, reference_option
from srgtool.cli.options.table_options import TableSource, table_options
from srgtool.files import STANDARD, write_text

if TYPE_CHECKING:
    from srgtool.runtime.workers import Workers


@click.command("report")
@click.argument("rules", default=STANDARD)
@data_argument
@single_option("--by", metavar="COLUMN", help="Compare the errors in the groups of this column.")
@single_option(
    "--class",
    "target_class",
    metavar="VALUE",
    help="The class that the report is about. Default: the model's, or the rarer of two.",
)
@click.option("--title", metavar="TEXT", help="Default: the question that the rules answer.")
@click.option("--target", metavar="COLUMN", help="What the model predicts. Default: its own.")
@click.option("--weight", metavar="COLUMN", help="The column that says how much each row counts.")
@unit_options
@reference_option
@part_options
@table_options
@output_options
def command(
    rules: str,
    data: str,
    reference: str | None,
    workers: "Workers",
    source: TableSource,
    output: str | None,
    **options: Any,
) -> None:
    """Write a document about a model, to send to others.

    It gives the rules in plain words, how well they do on DATA, and the evidence. It holds no rows
    of DATA. The name after -o ends in .html or .md; without -o, Markdown goes to stdout.

    \b
    Example:
      srg report rules.json held-out.csv --by region -o report.html
    """
    from srgtool.api.reports import report
    from srgtool.report.document_forms import report_format
    from srgtool.rules.model_files import read_rules

    check_one_stdin(rules=rules, data=data, reference=reference)
    is_page = output not in (None, STANDARD) and report_format(str(output)) == "html"
    model = read_rules(rules, source.scheme())
    source = source.for_model(model.scheme)
    table = source.read(data) if reference else source.open(data, workers)
    others = source.read(reference) if reference else None
    made = report(model, table, scheme=source.scheme(), reference=others, **options)
    write_text(output, made.html() if is_page else made.markdown())
