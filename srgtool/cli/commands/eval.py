"""`srg eval`"""

from typing import TYPE_CHECKING

import click

from srgtool.cli.options.common import data_argument, output_options, single_option
from srgtool.cli.options.learn_options import part_options
from srgtool.cli.options.report_options import (
    ReportStyle,
    check_one_stdin,
    fail_under_option,
    failing_with,
    reference_option,
    report_options,
)
from srgtool.cli.options.table_options import TableSource, table_options
from srgtool.errors import UsageError
from srgtool.files import STANDARD

if TYPE_CHECKING:
    from rich.console import RenderableType

    from srgtool.evaluation.model_evaluation import Evaluation
    from srgtool.runtime.workers import Workers
    from srgtool.table.tables import Table

_SECTIONS = (
    "summary", "classes", "confusion", "gains", "calibration", "rules", "overlap", "votes",
    "importance", "groups",
)  # fmt: skip


@click.command("eval")
@click.argument("rules", default=STANDARD)
@data_argument
@single_option("--by", metavar="COLUMN", help="Add the scores for each value of this column.")
@single_option(
    "--class",
    "positive",
    metavar="VALUE",
    help="The class that AUC, gains and --by are about. Default: the model's, or the rarer of two.",
)
@fail_under_option
@report_options(_SECTIONS, "rules, or groups with --by")
@click.option("--rule", metavar="ID", help="Report on this rule and its overlap with the others.")
@click.option(
    "--cases",
    "listing",
    is_flag=True,
    help="List rows with their outcome and votes, as csv by default: those that --rule matches "
    "(ELSE: that none does), or all.",
)
@click.option("--target", metavar="COLUMN", help="What the model predicts. Default: its own.")
@click.option("--weight", metavar="COLUMN", help="The column that says how much each row counts.")
@reference_option
@part_options
@table_options
@output_options
def command(
    rules: str,
    data: str,
    by: str | None,
    positive: str | None,
    style: ReportStyle,
    rule: str | None,
    listing: bool,
    fail_under: tuple[str, ...],
    target: str | None,
    weight: str | None,
    reference: str | None,
    workers: "Workers",
    source: TableSource,
    output: str | None,
) -> None:
    """Score a model on a table whose target is known.

    \b
    Example:
      srg eval rules.json june.csv --fail-under auc=0.8 --by region
    """
    from srgtool.evaluation.documents import check_section, evaluation_rows, evaluation_to_document
    from srgtool.evaluation.prediction.rule_rows import list_cases, names_default
    from srgtool.evaluation.requirements import parse_requirement, shortfalls
    from srgtool.evaluation.table_scores import ScoringTask, evaluate_tables
    from srgtool.notes import muted
    from srgtool.rules.model_files import read_rules

    check_one_stdin(rules=rules, data=data, reference=reference)
    if listing and (style.section or by):
        raise UsageError(f"--cases lists rows, so it has no {'--by' if by else '--section'}.")
    if rule and by:
        raise UsageError("--by scores the whole model, so it does not go with --rule.")
    requirements = [parse_requirement(text) for text in fail_under]
    scheme = source.scheme()
    model = read_rules(rules, scheme)
    # Only the whole table shows whether it is its own reference.
    whole = [source.read(data)] if listing or reference else []
    task = ScoringTask(
        model, scheme, target, weight, by, source.read(reference) if reference else None
    )
    leader = None if listing and names_default(model, rule) else rule
    report = evaluate_tables(task, whole or source.open(data, workers), leader, positive, last=True)
    check_section(report, style.section)

    def parts() -> list["RenderableType"]:
        from srgtool.cli.output.eval_report import evaluation_report

        return evaluation_report(report, style.section, style.full)

    with failing_with(shortfalls(requirements, report)):
        if listing:
            with muted():
                bound, cases, others = task.bound(whole[0])
            _write_cases(list_cases(bound, whole[0], cases, others, rule), report, style, output)
        else:
            style.write(
                output,
                lambda: evaluation_to_document(report),
                lambda: evaluation_rows(report, style.section or ("groups" if by else "rules")),
                parts,
            )


def _write_cases(
    listing: "Table", report: "Evaluation", style: ReportStyle, output: str | None
) -> None:
    from srgtool.cli.output.terminal import write_report
    from srgtool.evaluation.documents import to_json
    from srgtool.evaluation.prediction.rule_rows import listing_to_document
    from srgtool.files import write_text
    from srgtool.table.writer import write_table_file

    if style.format == "json":
        write_text(output, to_json(listing_to_document(listing)))
    elif style.format == "table":
        from srgtool.cli.output.eval_report import cases_report

        write_report(output, cases_report(listing, report, style.full))
    else:
        write_table_file([listing], output, spreadsheet_safe=True)
