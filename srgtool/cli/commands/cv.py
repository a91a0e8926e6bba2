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
    from srgtool.api.learning_task import LearningTask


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
@report_options("folds floors", "folds, or floors with several")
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
    from srgtool.evaluation import measures
    from srgtool.evaluation.cross_validation import cross_validate
    from srgtool.evaluation.documents import check_section
    from srgtool.evaluation.folds.assignment import DEFAULT_FOLDS
    from srgtool.evaluation.frontier import trace_frontier

    known = (*measures.MEASURES, _USUAL_SCORE)
    if frontier and data == STANDARD and measures.measure_key(frontier) not in known:
        frontier, data = _USUAL_SCORE, frontier  # `srg cv --frontier visits.csv`
    check_one_stdin(data=data, fold_file=fold_file)
    if folds and fold_file:
        raise UsageError("--folds and --fold-file do not go together.")
    if frontier and style.section:
        raise UsageError("--frontier is a single table, so it has no --section.")
    if style.section == "floors" and len(task.settings.min_precision) < 2:
        raise UsageError("The section floors needs several, as in --min-precision 75%,95%.")
    picture = output if (output or "").lower().endswith((".png", ".svg", ".pdf")) else None
    if picture and not frontier:
        raise UsageError("Only the frontier can be drawn.", "Add --frontier.")
    requirements = [measures.parse_requirement(text) for text in fail_under]
    batches = source.open(data, task.workers)
    plan = fold_plan(batches, task, fold_file or folds or DEFAULT_FOLDS, time, repeats)
    for need in requirements:
        measures.check_measure(need.measure, plan.cases.quantity is not None, "--fail-under")
    if frontier:
        traced = trace_frontier(plan, task.workers, None if frontier == _USUAL_SCORE else frontier)
        if picture:
            from srgtool.plot.static.frontier_chart import draw_frontier

            draw_frontier(traced, picture)
        with failing_with(measures.shortfalls(requirements, traced.validation)):
            style.report(None if picture else output, traced, "cv_report:frontier_report")
    else:
        report = cross_validate(plan, task.workers)
        check_section(report, style.section)
        with failing_with(measures.shortfalls(requirements, report)):
            style.warn_unless_shown(() if report.floors else report.missed_floors)
            style.report(output, report, "cv_report:validation_report", style.section, style.full)
