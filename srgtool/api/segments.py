"""`segments`: where a rate or a mean is unusual, what changed, and where a model errs."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from srgtool.api.inputs import Data, RulesLike, SchemeLike, as_batches, as_name, as_rules, as_scheme
from srgtool.files import FilePath
from srgtool.rules.binding.merged_scheme import merged_scheme
from srgtool.runtime.workers import Workers
from srgtool.scheme.apply.column_choices import ColumnChoices
from srgtool.scheme.apply.learning_sample import Typing
from srgtool.scheme.units.unit_keys import carried_unit
from srgtool.segments.findings import Findings, Segment, find_segments
from srgtool.segments.segment_search import SegmentOptions
from srgtool.table.passes.batches import Batches


@dataclass(frozen=True, eq=False)
class Segments:
    """What `segments` found. It holds no rows of the table."""

    findings: Findings = field(repr=False)
    overall: float | None
    segments: tuple[Segment, ...]  # strongest first
    resized: tuple[Segment, ...]  # with `versus`, the groups that grew or shrank

    def to_dict(self) -> dict[str, Any]:
        return self.findings.to_dict()

    def html(self) -> str:
        from srgtool.report.document_forms import to_html
        from srgtool.report.segments_report import segments_document

        return to_html(segments_document(self.findings))

    def markdown(self) -> str:
        from srgtool.report.document_forms import to_markdown
        from srgtool.report.segments_report import segments_document

        return to_markdown(segments_document(self.findings))

    def save(self, path: FilePath) -> None:
        """The name ends in .html or .md."""
        from srgtool.report.document_forms import save_document
        from srgtool.report.segments_report import segments_document

        save_document(segments_document(self.findings), path)

    _repr_markdown_ = markdown


def segments(
    data: "Data | Batches",
    *,
    target: Hashable | None = None,
    target_class: Hashable | None = None,
    versus: "Data | Batches | None" = None,
    rules: RulesLike | None = None,
    top: int = 6,
    max_clauses: int = 3,
    min_cases: int = 10,
    scheme: SchemeLike = None,
    weight: Hashable | None = None,
    group_by: Hashable | None = None,
    independent: bool = False,
    ignore: Sequence[str] = (),
    only: Sequence[str] = (),
    types: Mapping[str, str] | None = None,
    derive: Any = (),
    special: Any = (),
    where: str | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Segments:
    """The few groups of rows whose rate or mean lies furthest from chance.

    With `versus`, an older table, they are those whose value moved. With `rules`, the value is that
    model's error. `target_class` is `--class`.
    """
    options, workers = SegmentOptions(top, max_clauses, min_cases, seed), Workers(jobs, scheduler)
    known, label = as_scheme(scheme), as_name(target_class)
    target, unit, quantity = as_name(target), as_name(group_by), None if label is None else False
    if (model := None if rules is None else as_rules(rules, known)) is not None:
        known, target, quantity = (
            merged_scheme(model, known),
            target or model.target,
            model.is_quantity,
        )
        unit = unit or (None if independent else carried_unit(model.provenance))
    choices = ColumnChoices(ignore, only, types or {}, derive, special)
    typing = Typing(known, as_name(target), as_name(weight), choices, quantity, unit, independent)
    newer = as_batches(data, workers.connected(), where)
    older = None if versus is None else as_batches(versus, workers, where)
    found = find_segments(newer, older, typing, options, label, model)
    return Segments(found, found.whole.value, found.segments, found.resized)
