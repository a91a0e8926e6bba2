"""`srg cv`"""

from typing import TYPE_CHECKING

import click

from srgtool.cli.options.common import data_argument, output_options
from srgtool.cli.options.learn_options import learning_options
from srgtool.cli.options.report_options import (
    ReportStyle,
    check_one_stdin,
    fail_under_option,
    failing_with,
    report_options,
    time_option,
)
from srgtool.cli.options.table_options import TableSource
from srgtool.errors import UsageError
from srgtool.files import STANDARD

if TYPE_CHECKING:
    from rich.console import RenderableType

    from srgtool.api.learning_task import LearningTask
    from srgtool.evaluation.cross_validation import CrossValidation
    from srgtool.evaluation.frontier import Frontier


_SECTIONS = (
    "summary",
    "folds",
    "classes",
    "confusion",
    "gains",
    "calibration",
    "cutoffs",
    "rules",
    "floors",
)
_USUAL_SCORE = "auto"


@click.command("cv")
@data_argument
@click.option(
    "--folds", metavar="K", type=click.IntRange(min=2), help="Stratified folds. Default: 5."
)
@click.option("--fold-file", metavar="FILE", help="Each row's fold, as one number a line.")
@click.option(
    "--repeats",
    metavar="N",
    type=click.IntRange(min=1),
    default=1,
    help="Cut into folds in N different ways.",
)
@time_option
@click.option(
    "--frontier",
    metavar="[SCORE]",
    is_flag=False,
    flag_value=_USUAL_SCORE,
    help="Report a score, such as auc, against size. With -o FILE.png, .svg or .pdf, draw it too.",
)
@fail_under_option
@report_options(_SECTIONS, "folds, or floors with several")
@learning_options
@output_options
def command(
    data: str,
    folds: int | None,
    fold_file: str | None,
    repeats: int,
    time: str | None,
    frontier: str | None,
    fail_under: tuple[str, ...],
    style: ReportStyle,
    task: "LearningTask",
    source: TableSource,
    output: str | None,
) -> None:
    """Cross-validate `fit`: score its model on rows that it was not learnt from.

    \b
    Example:
      srg cv visits.csv --target returned --folds 10
    """
    from srgtool.api.cv import fold_plan
    from srgtool.evaluation.cross_validation import cross_validate
    from srgtool.evaluation.documents import check_section
    from srgtool.evaluation.folds.assignment import DEFAULT_FOLDS
    from srgtool.evaluation.frontier import trace_frontier
    from srgtool.evaluation.measures import (
        MEASURES,
        check_measure,
        measure_key,
        parse_requirement,
        shortfalls,
    )

    if frontier and data == STANDARD and measure_key(frontier) not in (*MEASURES, _USUAL_SCORE):
        frontier, data = _USUAL_SCORE, frontier  # `srg cv --frontier visits.csv`
    check_one_stdin(data=data, fold_file=fold_file)
    if folds and fold_file:
        raise UsageError("--folds and --fold-file do not go together.")
    if frontier and style.section:
        raise UsageError("--frontier is a single table, so it has no --section.")
    if style.section == "floors" and len(task.settings.min_precision) < 2:
        raise UsageError("The section floors needs several, as in --min-precision 75%,95%.")
    if _is_picture(output) and not frontier:
        raise UsageError("Only the frontier can be drawn.", "Add --frontier.")
    requirements = [parse_requirement(text) for text in fail_under]
    batches = source.open(data, task.workers)
    plan = fold_plan(batches, task, fold_file or folds or DEFAULT_FOLDS, time, repeats)
    for need in requirements:
        check_measure(need.measure, plan.cases.quantity is not None, "--fail-under")
    if frontier:
        traced = trace_frontier(plan, task.workers, None if frontier == _USUAL_SCORE else frontier)
        with failing_with(shortfalls(requirements, traced.validation)):
            _write_frontier(traced, style, output)
    else:
        report = cross_validate(plan, task.workers)
        check_section(report, style.section)
        with failing_with(shortfalls(requirements, report)):
            _write_folds(report, style, output)


def _is_picture(output: str | None) -> bool:
    return output is not None and output.lower().endswith((".png", ".svg", ".pdf"))


def _write_folds(report: "CrossValidation", style: ReportStyle, output: str | None) -> None:
    from srgtool.evaluation.cross_validation import validation_rows, validation_to_document

    def parts() -> list["RenderableType"]:
        from srgtool.cli.output.cv_report import validation_report

        return validation_report(report, style.section, style.full)

    style.write(
        output,
        lambda: validation_to_document(report),
        lambda: validation_rows(report, style.section or ("floors" if report.floors else "folds")),
        parts,
        () if report.floors else report.missed_floors,
    )


def _write_frontier(frontier: "Frontier", style: ReportStyle, output: str | None) -> None:
    from srgtool.cli.output.cv_report import frontier_report
    from srgtool.evaluation.cross_validation import records_for
    from srgtool.evaluation.documents import record_rows
    from srgtool.evaluation.frontier import frontier_to_document
    from srgtool.plot.static.frontier_chart import draw_frontier

    if output and _is_picture(output):
        draw_frontier(frontier, output)
        output = None
    style.write(
        output,
        lambda: frontier_to_document(frontier),
        lambda: record_rows(records_for(frontier.validation, frontier.points)),
        lambda: frontier_report(frontier),
    )
