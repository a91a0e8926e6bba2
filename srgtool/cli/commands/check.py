"""`srg check`"""

from contextlib import nullcontext, suppress
from typing import TYPE_CHECKING

import click

from srgtool.cli.options.common import data_argument, output_options
from srgtool.cli.options.learn_options import part_options
from srgtool.cli.options.report_options import check_one_stdin
from srgtool.cli.options.table_options import TableSource, table_options
from srgtool.cli.output.terminal import say, write_report
from srgtool.files import STANDARD, write_text

if TYPE_CHECKING:
    from srgtool.runtime.workers import Workers

DRIFT_FOUND = 3


@click.command("check")
@click.argument("rules", default=STANDARD)
@data_argument
@click.option(
    "--train",
    metavar="TABLE",
    help="Compare with this table, not with the summary in RULES. Typed rules need it.",
)
@click.option("--format", "form", type=click.Choice(["table", "json"]), help="Default: table.")
@part_options
@table_options
@output_options
def command(
    rules: str,
    data: str,
    train: str | None,
    form: str | None,
    workers: "Workers",
    source: TableSource,
    output: str | None,
) -> None:
    """Check that new rows look like the training rows. Exit with 3 on drift.

    It needs no labels. It compares the gaps, values and range of each attribute that the rules
    test, and the share of the rows that each rule takes.

    \b
    Example:
      srg check rules.json tonight.csv && srg predict rules.json tonight.csv
    """
    from srgtool.api.check import check_tables
    from srgtool.evaluation.documents import to_json
    from srgtool.rules.model_files import read_rules

    check_one_stdin(rules=rules, data=data, train=train)
    scheme = source.scheme()
    model = read_rules(rules, scheme)
    training = None if train is None else source.read(train)
    drift = check_tables(model, source.open(data, workers), scheme, training, last=True)
    # A reader that stops early, such as head, must not turn drift into success.
    with nullcontext() if drift.passed else suppress(BrokenPipeError):
        if form == "json":
            write_text(output, to_json(drift.to_dict()))
        else:
            from srgtool.cli.output.monitoring_report import drift_report

            write_report(output, drift_report(drift))
    if not drift.passed:
        if form == "json" or output not in (None, STANDARD):
            say("\n".join([drift.verdict, *drift.findings]))
        raise click.exceptions.Exit(DRIFT_FOUND)
