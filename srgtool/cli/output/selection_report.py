"""How `select` and `fit` end: the rule set as the result, and a line about it on stderr."""

from typing import TYPE_CHECKING

from srgtool.cli.output.terminal import note_report
from srgtool.errors import counted
from srgtool.files import write_text
from srgtool.notes import note

if TYPE_CHECKING:
    from srgtool.rules.ruleset import RuleSet
    from srgtool.runtime.workers import Workers
    from srgtool.search.pool import Pool
    from srgtool.selection.selection_options import SelectionOptions


def write_selection(
    output: str | None, pool: "Pool", options: "SelectionOptions", workers: "Workers"
) -> None:
    from srgtool.advice.advised import select
    from srgtool.rules.formats.json_form import rules_to_json
    from srgtool.rules.ruleset import RuleSet
    from srgtool.selection.selecting import settled

    ruleset = select(pool, options, workers)
    if len(pool.options.min_precision) > 1:
        from srgtool.cli.output.floor_report import floor_report

        note_report(floor_report(pool, settled(pool, options), workers))
    if isinstance(ruleset, RuleSet):
        note(_summary(ruleset))
    write_text(output, rules_to_json(ruleset))


def _summary(ruleset: "RuleSet") -> str:
    parts = [rule.decided for rule in ruleset.rules]
    if ruleset.default is not None:
        parts.append(ruleset.default_counts)
    decided = sum(part.covered for part in parts if part)
    right = sum(part.correct for part in parts if part)
    rows = ruleset.provenance["rows"]
    size = f"Chose {counted(len(ruleset.rules), 'rule')}, {counted(ruleset.clauses, 'clause')}"
    score = f"{size}: right on {right:,} of {rows:,} training rows"
    return f"{score}." if decided == rows else f"{score}, with {rows - decided:,} unclassified."
