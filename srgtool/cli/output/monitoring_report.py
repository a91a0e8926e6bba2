"""What `check` and `diff` print."""

from rich.console import RenderableType
from rich.text import Text

from srgtool.cli.output.report_layout import paragraph, percent, section
from srgtool.cli.output.terminal import harmless
from srgtool.errors import counted
from srgtool.evaluation.comparison.model_diff import CaseChanges, ModelDiff
from srgtool.evaluation.drift.findings import Drift, DriftCheck
from srgtool.evaluation.measures import quantity_text

_MOVED = "moved"
_CHANCE = 0.05
_TRANSITIONS_SHOWN = 20


def drift_report(drift: Drift) -> list[RenderableType]:
    attributes: dict[str, dict[str, DriftCheck]] = {}
    for check in drift.checks:
        if check.attribute is not None:
            attributes.setdefault(check.attribute, {})[check.kind] = check
    parts: list[RenderableType] = [paragraph(drift.verdict, *drift.findings)]
    if attributes:
        headings = ["Attribute", "Gaps before", "Gaps now", "Unseen or outside", "PSI", ""]
        rows = [_attribute_row(name, checks) for name, checks in attributes.items()]
        parts.append(section("Attributes", headings, rows))
    for check in (check for check in drift.checks if check.kind == "rules"):
        rows = [
            [share.part, *map(percent, share.rates), _MOVED * (share in check.moved)]
            for share in check.shares
        ]
        title = f"Share of the rows that each rule takes (PSI {check.psi:.2f})"
        parts.append(section(title, ["Rule", "Before", "Now", ""], rows))
    return parts


def _attribute_row(name: str, checks: dict[str, DriftCheck]) -> list[str]:
    strange, spread = checks.get("unseen") or checks.get("range"), checks.get("distribution")
    return [
        name,
        *map(percent, checks["gaps"].shares[0].rates),
        percent(strange.shares[0].rates[1] if strange else None),
        f"{spread.psi:.2f}" if spread else percent(None),
        _MOVED * any(check.moved for check in checks.values()),
    ]


def diff_report(found: ModelDiff) -> list[RenderableType]:
    lines = [f"- {rule.id}: {rule.text}" for rule in found.dropped]
    lines += [f"+ {rule.id}: {rule.text}" for rule in found.added]
    for rule in found.moved:
        lines.append(f"~ {rule.old.id}: {rule.old.text}")
        lines.append(f"  {rule.new.id}: {rule.new.text}  # new {' and '.join(rule.what)}")
    lines += [f"~ {change.name}: was {change.old}, now {change.new}" for change in found.settings]
    if found.old_point is not None:
        lines.append(f"One old point is worth {found.old_point:.3g} new points.")
    sizes = map(len, (found.added, found.dropped, found.moved))
    head = "Rules: {:,} added, {:,} dropped, {:,} moved, {:,} kept.".format(*sizes, found.kept)
    parts: list[RenderableType] = [Text("\n".join(map(harmless, (head, *lines))))]
    if (cases := found.cases) is not None:
        parts.append(paragraph(*_case_lines(cases, found.quantity), *_loss_lines(cases)))
        parts += [_transitions(cases)] if cases.outcomes else []
    return parts


def _case_lines(cases: CaseChanges, quantity: bool) -> list[str]:
    lines = [
        f"The {'amount' if quantity else 'class'} changes for {cases.changed:,} of "
        f"{counted(cases.rows, 'case')} ({percent(cases.changed / cases.rows)})."
    ]
    if not cases.changed:
        return lines
    if quantity:
        mean, size = (quantity_text(total / cases.rows) for total in (cases.change, cases.distance))
        lines.append(f"The mean change is {mean}, and its mean size {size}.")
    if not cases.labelled:
        return [*lines, "The table has no outcomes, so it cannot say which model is right."]
    if quantity:
        old, new = (
            quantity_text(total / cases.labelled) for total in (cases.old_error, cases.new_error)
        )
        lines.append(f"The mean absolute error goes from {old} to {new}.")
    better = "new" if cases.new_right > cases.old_right else "old"
    return [
        *lines,
        f"The old model is {'nearer' if quantity else 'right'} on {cases.old_right:,} of those "
        f"that change, and the new on {cases.new_right:,}.",
        f"With every case counted alike, the {better} model leads by more than chance."
        if cases.p_value < _CHANCE
        else "That difference could be chance.",
    ]


def _loss_lines(cases: CaseChanges) -> list[str]:
    """Two cards for a rare class may give the same classes and very different risks."""
    if not cases.squared_gap:
        return []
    old, new = (f"{total / cases.rated:.3f}" for total in (cases.old_loss, cases.new_loss))
    better = "new" if cases.new_loss < cases.old_loss else "old"
    sure = cases.loss_p_value < _CHANCE
    return [
        f"The log-loss of the probabilities goes from {old} to {new}: "
        + (f"the {better} are better." if sure else "that could be chance.")
    ]


def _transitions(cases: CaseChanges) -> RenderableType:
    columns, moves = 5 if cases.labelled else 3, cases.transitions
    rows = [
        [
            *("(none)" if name is None else name for name in (move.old, move.new)),
            *(f"{count:,}" for count in (move.cases, move.old_right, move.new_right)),
        ][:columns]
        for move in moves[:_TRANSITIONS_SHOWN]
    ]
    headings = ["Old class", "New class", "Cases", "Old right", "New right"][:columns]
    more = len(moves) - len(rows)
    footer = [f"… and {counted(more, 'more pair')}; --format json lists all."] if more else []
    return section("Changes", headings, rows, text=(0, 1), footer=footer)
