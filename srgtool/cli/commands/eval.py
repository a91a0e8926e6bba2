"""`srg eval`"""

from contextlib import nullcontext, suppress
from typing import TYPE_CHECKING

import click

from srgtool.cli.options.common import data_argument, output_options
from srgtool.cli.options.report_options import (
    ReportStyle,
    check_one_stdin,
    reference_option,
    report_options,
)
from srgtool.cli.options.table_options import TableSource, table_options
from srgtool.cli.output.terminal import say
from srgtool.errors import UsageError
from srgtool.files import STANDARD

if TYPE_CHECKING:
    from rich.console import RenderableType

    from srgtool.evaluation.scoring import Evaluation
    from srgtool.table.tables import Table

FAILED_FLOOR = 3


@click.command("eval")
@click.argument("rules", default=STANDARD)
@data_argument
@report_options(["summary", "classes", "confusion", "rules", "overlap", "votes"], "rules")
@click.option("--rule", metavar="ID", help="Report on this rule and its overlap with the others.")
@click.option(
    "--cases",
    "listing",
    is_flag=True,
    help="List rows with their outcome and votes, as csv by default: those that --rule matches "
    "(ELSE: that none does), or all.",
)
@click.option(
    "--fail-under",
    metavar="SCORE=SHARE",
    multiple=True,
    help="Exit with 3 under this floor: accuracy=0.9, balanced_accuracy=80%, "
    "precision:CLASS=0.8 or recall:CLASS=0.6. May be repeated.",
)
@click.option("--target", metavar="COLUMN", help="The class column. Default: the rules' own.")
@click.option("--weight", metavar="COLUMN", help="The column that says how much each row counts.")
@reference_option
@table_options
@output_options
def command(
    rules: str,
    data: str,
    style: ReportStyle,
    rule: str | None,
    listing: bool,
    fail_under: tuple[str, ...],
    target: str | None,
    weight: str | None,
    reference: str | None,
    source: TableSource,
    output: str | None,
) -> None:
    """Score a rule set on a table whose classes are known.

    \b
    Example:
      srg eval rules.json june.csv --fail-under accuracy=0.9
    """
    from srgtool.evaluation.documents import evaluation_rows, evaluation_to_document
    from srgtool.evaluation.prediction.listing import list_cases, names_default
    from srgtool.evaluation.prediction.reference import reference_cases
    from srgtool.evaluation.prediction.unseen import warn_of_unseen
    from srgtool.evaluation.requirements import parse_requirement, shortfalls
    from srgtool.evaluation.scoring import evaluate
    from srgtool.rules.binding.bind import bind
    from srgtool.rules.reading import read_rules

    check_one_stdin(rules=rules, data=data, reference=reference)
    if listing and style.section:
        raise UsageError("--cases lists rows, so it has no --section.")
    requirements = [parse_requirement(text) for text in fail_under]
    scheme = source.scheme()
    rule_set, table = read_rules(rules, scheme), source.read(data)
    bound, cases = bind(rule_set, table, scheme, target=target, weight=weight)
    known = None if reference is None else source.read(reference)
    others = reference_cases(bound, known, table, cases, scheme)
    report = evaluate(
        bound, cases, others, None if listing and names_default(bound, rule) else rule
    )
    warn_of_unseen(bound, cases, rule_set.scheme)
    failures = shortfalls(requirements, report.confusion, cases)

    def parts() -> list["RenderableType"]:
        from srgtool.cli.output.eval_report import evaluation_report

        return evaluation_report(report, style.section, style.full)

    # A reader that stops early, such as head, must not turn a failed floor into success.
    with suppress(BrokenPipeError) if failures else nullcontext():
        if listing:
            _write_cases(list_cases(bound, table, cases, others, rule), report, style, output)
        else:
            style.write(
                output,
                lambda: evaluation_to_document(report),
                lambda: evaluation_rows(report, style.section or "rules"),
                parts,
            )
    if failures:
        say("\n".join(failures))
        raise click.exceptions.Exit(FAILED_FLOOR)


def _write_cases(
    listing: "Table", report: "Evaluation", style: ReportStyle, output: str | None
) -> None:
    from srgtool.cli.output.terminal import write_report
    from srgtool.evaluation.documents import to_json
    from srgtool.evaluation.prediction.listing import listing_to_document
    from srgtool.files import open_output, write_text
    from srgtool.table.writer import write_tables

    if style.format == "json":
        write_text(output, to_json(listing_to_document(listing)))
    elif style.format == "table":
        from srgtool.cli.output.eval_report import cases_report

        write_report(output, cases_report(listing, report, style.full))
    else:
        with open_output(output) as stream:
            write_tables([listing], stream, spreadsheet_safe=True)
