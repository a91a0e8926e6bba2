"""`srg check`"""

from typing import TYPE_CHECKING, Any

import click

from srgtool.cli.options.common import SHARE, data_argument, output_options
from srgtool.cli.options.learn_options import part_options
from srgtool.cli.options.report_options import (
    ReportStyle,
    check_one_stdin,
    failing_with,
    table_or_json,
)
from srgtool.cli.options.table_options import TableSource, table_options
from srgtool.errors import NoRowsError
from srgtool.files import STANDARD

if TYPE_CHECKING:
    from srgtool.runtime.workers import Workers


@click.command("check")
@click.argument("rules", default=STANDARD)
@data_argument
@click.option(
    "--train",
    metavar="TABLE",
    help="Compare with this table, not with the summary in RULES. Typed rules need it.",
)
@click.option(
    "--ignore",
    metavar="COLUMNS",
    multiple=True,
    help="Let these columns move, and the shares of the rules that depend on them.",
)
@click.option(
    "--max-psi",
    metavar="X",
    type=float,
    help="A shift is drift only if its population stability index is over this. Default: 0.1, or "
    "a share that triples or falls to a third.",
)
@click.option(
    "--max-unseen",
    metavar="SHARE",
    type=SHARE,
    help="Allow a new value, or a number outside the training range, in this share of the rows.",
)
@click.option("--allow-empty", is_flag=True, help="A table with no rows passes, with a warning.")
@table_or_json
@part_options
@table_options
@output_options
def command(
    rules: str,
    data: str,
    train: str | None,
    style: ReportStyle,
    workers: "Workers",
    source: TableSource,
    output: str | None,
    **given: Any,
) -> None:
    """Check that new rows look like the training rows. Exit with 3 on drift.

    It needs no labels. It compares the gaps, values and range of each attribute that the rules
    test, and the share of the rows that each rule takes.

    \b
    Example:
      srg check rules.json tonight.csv && srg predict rules.json tonight.csv
    """
    from srgtool.api.check import check_tables, without_rows
    from srgtool.evaluation.drift.findings import DriftLimits
    from srgtool.rules.model_files import read_rules

    check_one_stdin(rules=rules, data=data, train=train)
    scheme = source.scheme()
    model = read_rules(rules, scheme)
    source = source.for_model(model.scheme)
    training = None if train is None else source.read(train)
    limits = DriftLimits(**given)
    try:
        drift = check_tables(model, source.open(data, workers), scheme, training, True, limits)
    except NoRowsError as error:
        drift = without_rows(model, error, limits)
    in_sight = style.format != "json" and output in (None, STANDARD)
    with failing_with(drift.findings and [drift.verdict, *drift.findings], silently=in_sight):
        style.report(output, drift, "monitoring_report:drift_report")
