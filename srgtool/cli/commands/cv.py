"""`srg cv`"""

from typing import TYPE_CHECKING

import click

from srgtool.cli.options.common import data_argument, output_options
from srgtool.cli.options.learn_options import Request, fit_options, worker_options
from srgtool.cli.options.report_options import (
    ReportStyle,
    check_one_stdin,
    fail_under_option,
    failing_with,
    group_by_option,
    report_options,
    time_option,
)
from srgtool.cli.options.table_options import TableSource, table_options
from srgtool.errors import UsageError
from srgtool.files import STANDARD

if TYPE_CHECKING:
    from rich.console import RenderableType

    from srgtool.evaluation.cross_validation import CrossValidation
    from srgtool.evaluation.frontier import Frontier
    from srgtool.runtime.workers import Workers
    from srgtool.selection.selection_options import SelectionOptions


_SECTIONS = ("summary", "folds", "classes", "confusion", "gains", "calibration", "rules")
_USUAL_SCORE = "auto"


@click.command("cv")
@data_argument
@click.option(
    "--folds", metavar="K", type=click.IntRange(min=2), help="Stratified folds. Default: 5."
)
@click.option("--fold-file", metavar="FILE", help="Each row's fold, as one number a line.")
@group_by_option
@time_option
@click.option(
    "--frontier",
    metavar="[SCORE]",
    is_flag=False,
    flag_value=_USUAL_SCORE,
    help="Report a score, such as auc, against size. With -o FILE.png, .svg or .pdf, draw it too.",
)
@fail_under_option
@report_options(_SECTIONS, "folds")
@fit_options
@worker_options
@table_options
@output_options
def command(
    data: str,
    folds: int | None,
    fold_file: str | None,
    group_by: str | None,
    time: str | None,
    frontier: str | None,
    fail_under: tuple[str, ...],
    style: ReportStyle,
    request: Request,
    selection: "SelectionOptions",
    workers: "Workers",
    source: TableSource,
    output: str | None,
) -> None:
    """Cross-validate `fit`: score its model on rows that it was not learnt from.

    \b
    Example:
      srg cv visits.csv --target returned --folds 10
    """
    from srgtool.api.validation import LEARNERS
    from srgtool.evaluation.cross_validation import cross_validate
    from srgtool.evaluation.documents import check_section
    from srgtool.evaluation.folds.assignment import DEFAULT_FOLDS, Folds, folds_for, read_folds
    from srgtool.evaluation.folds.fold_types import RawRows
    from srgtool.evaluation.frontier import trace_frontier
    from srgtool.evaluation.measures import MEASURES, check_measure, measure_key
    from srgtool.evaluation.requirements import parse_requirement, shortfalls
    from srgtool.scheme.apply.learning_sample import cases_to_learn

    if frontier and data == STANDARD and measure_key(frontier) not in (*MEASURES, _USUAL_SCORE):
        frontier, data = _USUAL_SCORE, frontier  # `srg cv --frontier visits.csv`
    check_one_stdin(data=data, fold_file=fold_file)
    for flag, value in (("--folds", folds), ("--group-by", group_by), ("--time", time)):
        if value and fold_file:
            raise UsageError(f"{flag} and --fold-file do not go together.")
    if frontier and style.section:
        raise UsageError("--frontier is a single table, so it has no --section.")
    if _is_picture(output) and not frontier:
        raise UsageError("Only the frontier can be drawn.", "Add --frontier.")
    requirements = [parse_requirement(text) for text in fail_under]
    typing, settings = request.typing(source), request.settings
    hold, by_lot = settings.holds_rows or bool(fold_file), not (group_by or time)
    table, cases = cases_to_learn(source.open(data, workers), typing, settings.seed, hold, by_lot)
    mining, raw = request.options(cases.scheme), RawRows(table, typing)
    for need in requirements:
        check_measure(need.measure, cases.quantity is not None, "--fail-under")
    if fold_file:
        held = Folds(read_folds(fold_file, cases))
    else:
        held = folds_for(table, cases, folds or DEFAULT_FOLDS, mining.seed, group_by, time)
    if frontier:
        measure = None if frontier == _USUAL_SCORE else frontier
        traced = trace_frontier(LEARNERS, cases, held, mining, selection, workers, raw, measure)
        with failing_with(shortfalls(requirements, traced.validation)):
            _write_frontier(traced, style, output)
    else:
        report = cross_validate(LEARNERS, cases, held, mining, selection, workers, raw)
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
        lambda: validation_rows(report, style.section or "folds"),
        parts,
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
