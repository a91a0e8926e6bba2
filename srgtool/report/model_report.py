"""From a model and a table to a report."""

import os
from dataclasses import dataclass, field

from srgtool import __version__
from srgtool.errors import counted
from srgtool.evaluation.model_evaluation import Evaluation
from srgtool.evaluation.table_scores import ScoringTask
from srgtool.files import FilePath
from srgtool.report.counts.evidence import Evidence, gather
from srgtool.report.document import Document, Text, name, text
from srgtool.report.document_forms import save_document, to_html, to_markdown
from srgtool.report.sections.card_section import card_bands, card_rules
from srgtool.report.sections.cautions import cautions, notices, origin
from srgtool.report.sections.class_scores import class_sections
from srgtool.report.sections.columns import groups, importance
from srgtool.report.sections.list_section import list_rules, rule_panels
from srgtool.report.sections.quantity import quantity_section
from srgtool.report.sections.summary import opening
from srgtool.rules.scorecard import Scorecard
from srgtool.table.passes.batches import Batches

_KEY = (
    "A range beside a figure is its 95% confidence interval: where the figure would probably lie "
    "on many more cases of the same kind."
)


@dataclass(frozen=True, eq=False)
class Report:
    """A document to send. It holds no rows of the table."""

    document: Document = field(repr=False)
    evaluation: Evaluation  # the scores that it tells of

    def html(self) -> str:
        return to_html(self.document)

    def markdown(self) -> str:
        return to_markdown(self.document)

    def save(self, path: FilePath) -> None:
        """The name ends in .html or .md."""
        save_document(self.document, path)

    def _repr_markdown_(self) -> str:
        return self.markdown()


def make_report(
    task: ScoringTask, batches: Batches, positive: str | None = None, title: str | None = None
) -> Report:
    evidence = gather(task, batches, positive)
    model = evidence.model
    if isinstance(model, Scorecard):
        rules, details = card_rules(evidence, model), card_bands(evidence, model)
    else:
        rules, details = list_rules(evidence, model), rule_panels(evidence, model)
    scores = [quantity_section(evidence)] if evidence.scores.quantity else class_sections(evidence)
    sections = (
        cautions(evidence),
        *scores,
        groups(evidence),
        importance(evidence),
        details,
        origin(evidence),
    )
    document = Document(
        title,
        _subject(evidence),
        opening(evidence),
        notices(evidence),
        rules,
        _KEY,
        [section for section in sections if section.exhibits],
        f"Written by srg {__version__}",
    )
    return Report(document, evidence.scores)


def _subject(evidence: Evidence) -> Text:
    scores, rules = evidence.scores, counted(len(evidence.model.rules), "rule")
    kind, unit = evidence.model.noun.removeprefix("rule "), scores.tally.unit
    units = text(" Rows with the same ", name(unit), " count as one unit.") if unit else ""
    # The folders of a path say nothing to the reader, and may name a person.
    file = os.path.basename(scores.tally.source.rstrip("/"))
    source = text(" in ", name(file)) if "." in file else ""
    weights = (
        text(" Each row counts as much as its ", name(evidence.weight), ".")
        if evidence.weight
        else ""
    )
    return text(f"A {kind} of {rules}, scored on {scores.rows:,} rows", source, ".", weights, units)
