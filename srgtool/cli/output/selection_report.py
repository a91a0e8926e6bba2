"""How `select` and `fit` end: the model as the result, and notes about it on stderr."""

from typing import TYPE_CHECKING

from srgtool.cli.output.terminal import note_report
from srgtool.files import write_text
from srgtool.notes import shown

if TYPE_CHECKING:
    from srgtool.runtime.workers import Workers
    from srgtool.search.pool import Pool
    from srgtool.selection.selection_options import SelectionOptions


def write_selection(
    output: str | None,
    pool: "Pool",
    options: "SelectionOptions",
    workers: "Workers",
    fit: bool = False,
) -> None:
    from srgtool.advice.advised_learners import narrowed_pool, select
    from srgtool.rules.formats.json_form import rules_to_json

    if len(pool.options.min_precision) > 1 and shown():
        from srgtool.cli.output.floor_report import floor_report

        note_report(floor_report(narrowed_pool(pool, options), options, workers))
    write_text(output, rules_to_json(select(pool, options, workers, fit)))
