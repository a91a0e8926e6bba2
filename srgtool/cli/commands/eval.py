"""`srg eval`"""

from functools import partial
from typing import TYPE_CHECKING, Any

import click

from srgtool.cli.options.common import output_options, single_option
from srgtool.cli.options.learn_options import part_options, unit_options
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
    from srgtool.evaluation.model_evaluation import Evaluation
    from srgtool.runtime.workers import Workers
    from srgtool.table.tables import Table


@click.command("eval")
@click.argument("paths", metavar="[MODEL]... [DATA]", nargs=-1)
@single_option("--by", metavar="COLUMN", help="Add the scores for each value of this column.")
@single_option(
    "--class",
    "positive",
    metavar="VALUE",
    help="The class that the scores are about. Default: the model's, or the rarer of two.",
)
@fail_under_option
@report_options("overlap votes importance groups", "rules, or groups with --by")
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
@unit_options
@reference_option
@part_options
@table_options
@output_options
def command(
    paths: tuple[str, ...],
    by: str | None,
    positive: str | None,
    style: ReportStyle,
    rule: str | None,
    listing: bool,
    fail_under: tuple[str, ...],
    reference: str | None,
    workers: "Workers",
    source: TableSource,
    output: str | None,
    **columns: Any,
) -> None:
    """Score a model on a table whose target is known.

    Several models get a row each, with their difference from the first.

    \b
    Example:
      srg eval rules.json june.csv --fail-under auc=0.8 --by region
    """
    from srgtool.api.eval import listed_cases, score_models
    from srgtool.evaluation.documents import check_section
    from srgtool.evaluation.measures import parse_requirement, shortfalls
    from srgtool.evaluation.table_scores import ScoringTask, evaluate_tables
    from srgtool.rules.model_files import read_rules
    from srgtool.table.passes.batches import Batches

    *names, data = (*paths, STANDARD, STANDARD)[: max(2, len(paths))]
    numbered = {f"model {number}": name for number, name in enumerate(names[1:], 2)}
    check_one_stdin(rules=names[0], **numbered, data=data, reference=reference)
    if listing and (style.section or by):
        raise UsageError(f"--cases lists rows, so it has no {'--by' if by else '--section'}.")
    if rule and by:
        raise UsageError("--by scores the whole model, so it does not go with --rule.")
    if numbered and (listing or rule or style.section not in (None, "summary")):
        raise UsageError("--cases, --rule and --section are for one model at a time.")
    requirements, scheme = [parse_requirement(text) for text in fail_under], source.scheme()
    models = [(name, read_rules(name, scheme)) for name in names]
    source = source.for_model(models[0][1].scheme)
    # Only the whole table shows whether it is its own reference.
    batches = Batches(source.read(data)) if listing or reference else source.open(data, workers)
    others = source.read(reference) if reference else None
    pairs = style.full or style.section == "overlap" or rule is not None
    task = ScoringTask(models[0][1], scheme, by=by, reference=others, pairs=pairs, **columns)
    if numbered:
        found = score_models(models, task, batches, positive)
        each = zip(names, found.evaluations, strict=True)
        with failing_with([f"{n}: {t}" for n, own in each for t in shortfalls(requirements, own)]):
            style.report(output, found, "eval_report:comparison_report")
    elif listing:
        rows, report = listed_cases(task, batches.first, rule, positive)
        with failing_with(shortfalls(requirements, report)):
            _write_cases(rows, report, style, output)
    else:
        report = evaluate_tables(task, batches, rule, positive, last=True)
        check_section(report, style.section)
        with failing_with(shortfalls(requirements, report)):
            style.warn_unless_shown(report.missed_floors)
            style.report(output, report, "eval_report:evaluation_report", style.section, style.full)


def _write_cases(
    listing: "Table", report: "Evaluation", style: ReportStyle, output: str | None
) -> None:
    from srgtool.cli.output.eval_report import cases_report
    from srgtool.evaluation.prediction.rule_rows import listing_to_document
    from srgtool.table.writer import write_table_file

    if style.format in ("json", "table"):
        parts = partial(cases_report, listing, report, style.full)
        style.write(output, partial(listing_to_document, listing), list, parts)
    else:
        write_table_file([listing], output, spreadsheet_safe=True)
