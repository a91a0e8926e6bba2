"""`srg cv`"""

from typing import TYPE_CHECKING

import click

from srgtool.cli.options.common import data_argument, output_options
from srgtool.cli.options.learn_options import Request, fit_options, worker_options
from srgtool.cli.options.report_options import ReportStyle, check_one_stdin, report_options
from srgtool.cli.options.table_options import TableSource, table_options
from srgtool.errors import UsageError

if TYPE_CHECKING:
    from rich.console import RenderableType

    from srgtool.evaluation.cross_validation import CrossValidation
    from srgtool.evaluation.frontier import Frontier
    from srgtool.runtime.workers import Workers
    from srgtool.selection.selection_options import SelectionOptions


@click.command("cv")
@data_argument
@click.option(
    "--folds", metavar="K", type=click.IntRange(min=2), help="Stratified folds. Default: 5."
)
@click.option("--fold-file", metavar="FILE", help="Each row's fold, as one digit a row.")
@click.option(
    "--frontier",
    is_flag=True,
    help="Report accuracy against size. With -o FILE.png, .svg or .pdf, draw it too.",
)
@report_options(["summary", "folds", "classes", "confusion", "rules"], "folds")
@fit_options
@worker_options
@table_options
@output_options
def command(
    data: str,
    folds: int | None,
    fold_file: str | None,
    frontier: bool,
    style: ReportStyle,
    request: Request,
    selection: "SelectionOptions",
    workers: "Workers",
    source: TableSource,
    output: str | None,
) -> None:
    """Cross-validate `fit`: score its rules on rows that they were not learnt from.

    \b
    Example:
      srg cv visits.csv --target returned --folds 10
    """
    from srgtool.evaluation.cross_validation import cross_validate
    from srgtool.evaluation.folds.assignment import DEFAULT_FOLDS, read_folds, stratified_folds
    from srgtool.evaluation.frontier import trace_frontier

    check_one_stdin(data=data, fold_file=fold_file)
    if folds and fold_file:
        raise UsageError("--folds and --fold-file do not go together.")
    if frontier and style.section:
        raise UsageError("--frontier is a single table, so it has no --section.")
    if _is_picture(output) and not frontier:
        raise UsageError("Only the frontier can be drawn.", "Add --frontier.")
    cases = request.cases(source, data)
    mining = request.options(cases.scheme)
    if fold_file:
        numbers = read_folds(fold_file, cases)
    else:
        numbers = stratified_folds(cases, folds or DEFAULT_FOLDS, mining.seed)
    if frontier:
        _write_frontier(trace_frontier(cases, numbers, mining, selection, workers), style, output)
    else:
        _write_folds(cross_validate(cases, numbers, mining, selection, workers), style, output)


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
        lambda: validation_rows(report, style.section or "folds"),
        parts,
    )


def _write_frontier(frontier: "Frontier", style: ReportStyle, output: str | None) -> None:
    from srgtool.cli.output.cv_report import frontier_report
    from srgtool.evaluation.documents import rows_of
    from srgtool.evaluation.frontier import Point, frontier_to_document
    from srgtool.plot.static.frontier_chart import draw_frontier

    if output and _is_picture(output):
        draw_frontier(frontier, output)
        output = None
    style.write(
        output,
        lambda: frontier_to_document(frontier),
        lambda: rows_of(Point, frontier.points),
        lambda: frontier_report(frontier),
    )
