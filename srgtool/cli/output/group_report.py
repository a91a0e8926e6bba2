"""The section of `srg eval --by`, for a person."""

from typing import Any

from rich.console import RenderableType

from srgtool.cli.output.report_layout import (
    SLACK,
    figure,
    interval,
    omitted,
    percent,
    section,
    shortened,
)
from srgtool.cli.output.score_sections import positive_title
from srgtool.evaluation.measures import quantity_text
from srgtool.evaluation.model_scores import Scores
from srgtool.evaluation.scores.subgroups import FEWEST_TO_JUDGE, GroupErrors

_GROUPS_SHOWN = 10


def group_section(report: Scores, full: bool) -> RenderableType:
    groups: list[Any] = list(report.groups)
    if not full and len(groups) > _GROUPS_SHOWN + SLACK:
        largest = sorted(groups, key=lambda group: -group.rows)[:_GROUPS_SHOWN]
        groups = [group for group in groups if group in largest]
    title = f"By {shortened(report.tally.by or '', 30)}"
    footer = omitted(len(report.groups) - len(groups), "smaller group")
    if report.tally.is_quantity:
        headings, cells = ["Mean", "MAE", "RMSE", "Bias", "95% CI"], list(map(_errors, groups))
        footer.append("Bias is the mean of the prediction less the actual value.")
    elif report.positive_class is None:
        headings, cells = ["Accuracy", "95% CI"], [_rate(group, "accuracy") for group in groups]
        footer.append("--class VALUE gives the false positives and false negatives of a class.")
    else:
        title += f", flagging {positive_title(report)}"
        headings = ["Actual", "Flagged", "FP rate", "95% CI", "FN rate", "95% CI"]
        cells = [
            [
                percent(group.base_rate),
                percent(group.flagged_rate),
                *_rate(group, "false_positive_rate"),
                *_rate(group, "false_negative_rate"),
            ]
            for group in groups
        ]
        footer.append(
            "FP (false positives): other cases flagged. FN (false negatives): its own missed."
        )
    if any(group.pooled for group in groups):
        footer.append(f"Groups of under {FEWEST_TO_JUDGE} rows are pooled.")
    rows = [
        [group.group, figure(group.rows), *own] for group, own in zip(groups, cells, strict=True)
    ]
    return section(title, ["Group", "Rows", *headings], rows, footer=footer, full=full)


def _rate(group: Any, key: str) -> list[str]:
    ends = getattr(group, f"{key}_low"), getattr(group, f"{key}_high")
    return [percent(getattr(group, key)), interval(*ends)]


def _errors(group: GroupErrors) -> list[str]:
    ends = " to ".join(map(quantity_text, (group.bias_low, group.bias_high)))
    figures = map(quantity_text, (group.mean, group.mae, group.rmse, group.bias))
    return [*figures, "–" if group.bias_low is None else ends]
