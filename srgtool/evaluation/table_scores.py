"""Scores a model on a table, batch after batch."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from srgtool.errors import quoted
from srgtool.evaluation.model_evaluation import Evaluation, evaluation_of, rule_number
from srgtool.evaluation.prediction.predicted_table import with_header
from srgtool.evaluation.prediction.reference import reference_cases
from srgtool.evaluation.prediction.unseen import unseen_values
from srgtool.evaluation.scores.model_tally import Grouping, tally_of
from srgtool.evaluation.scores.subgroups import FEWEST_TO_JUDGE
from srgtool.evaluation.scores.sums import Totals
from srgtool.evaluation.table_units import in_units, units_of
from srgtool.notes import muted, warn
from srgtool.rules.binding.bind import bind
from srgtool.rules.kinds import AnyModel
from srgtool.scheme.apply.column_names import named_columns, require_name
from srgtool.scheme.apply.column_types import describe_column
from srgtool.scheme.apply.learning_sample import columns_for
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.cases import Cases, Categories, Units
from srgtool.scheme.measurement import CATEGORICAL, LINEAR
from srgtool.scheme.model import DEFAULT_MISSING, Attribute, Scheme
from srgtool.scheme.numerals import number_text
from srgtool.scheme.units.unit_keys import carried_unit
from srgtool.table.cells.numbers import parse_numbers
from srgtool.table.passes.batches import Batches
from srgtool.table.tables import Column, Table


@dataclass(frozen=True, eq=False)
class ScoringTask:
    """All that it takes to tally a batch or a part of a table. It can be pickled."""

    model: AnyModel
    scheme: Scheme | None = None
    target: str | None = None
    weight: str | None = None
    by: str | None = None
    reference: Table | None = None
    group_by: str | None = None
    independent: bool = False
    pairs: bool = False  # count the overlaps of a list's rules, however many they are
    units: Units | None = None  # their kind, once `started` has settled it

    def bound(self, table: Table) -> tuple[AnyModel, Cases, Cases | None]:
        """The model in the table's terms, its cases and their reference cases."""
        model, cases = bind(self.model, table, self.scheme, target=self.target, weight=self.weight)
        cases = in_units(cases, table, self.units)
        return model, cases, reference_cases(model, self.reference, table, cases, self.scheme)

    def tally(self, table: Table) -> Totals:
        """Its `CaseTally` and its `UnseenValues`."""
        return self.tally_bound(table, *self.bound(table))

    def tally_bound(
        self, table: Table, model: AnyModel, cases: Cases, reference: Cases | None
    ) -> Totals:
        """`tally`, for a caller that already has what `bound` gives."""
        by = self.grouping(table, model, cases)
        tally = tally_of(model, cases, reference, by=by, pairs=self.pairs)
        return Totals([tally, unseen_values(model, cases, self.model.scheme, self.scheme)])

    def grouping(self, table: Table, model: AnyModel, cases: Cases) -> Grouping | None:
        if self.by is None:
            return None
        return _grouping(with_header(table, cases.scheme), self.by, model)

    def started(self, start: Table) -> tuple["ScoringTask", AnyModel, set[str] | None]:
        """What no scheme gives is judged on a table's first rows, and then holds for every part.

        It gives the task with its units, the model in the table's terms, and the columns to read.
        """
        model, cases = bind(self.model, start, self.scheme, target=self.target, weight=self.weight)
        self.grouping(start, model, cases)
        units = self.units or units_of(
            start,
            cases.scheme,
            cases.scheme.target,
            self.group_by,
            self.independent,
            carried_unit(model.provenance),
        )
        target, columns = self.target or self.model.target, None
        if target and (units is None or units.column):
            wanted = [*self.model.attributes, target, self.weight, self.by]
            wanted += [units.column] if units else []
            columns = columns_for(start, cases.scheme, wanted)
        return replace(self, units=units and units.take(slice(0))), model, columns


def evaluate_tables(
    task: ScoringTask,
    tables: Iterable[Table],
    rule: str | None = None,
    positive: str | None = None,
    last: bool = False,
) -> Evaluation:
    """`tables` are the batches of one table, of which there is at least one.

    `last` says that no other pass follows, so a pipe need not be kept.
    """
    batches = Batches.of(tables)
    task, model, columns = task.started(batches.sample)
    if rule is not None:
        rule_number(model, rule)
    tally, unseen = batches.total(task.tally, columns, last=last)
    report = evaluation_of(model, tally, rule, positive)
    unseen.report()
    if len(report.groups) == 1 and report.groups[0].pooled > 1:
        name = quoted(tally.by or "")
        warn(f"No value of {name} has {FEWEST_TO_JUDGE} rows. All are pooled.")
    return report


def _grouping(table: Table, by: str, model: AnyModel) -> Grouping:
    """By the scheme's names or bins for the column, where it has them, and else by its cells."""
    scheme = replace(model.scheme or Scheme(), target=None)
    columns, known = named_columns(table, scheme), scheme.find(by)
    derived = known is not None and known not in scheme.stored
    if not derived:
        by = require_name(by, columns, table, "which --by names")
        known = scheme.find(by)
    if known is None or not (derived or known.bins or _lists_values(known)):
        return _by_cell(table, columns[by], scheme)
    typed = apply_scheme(table, scheme, need_target=False, only=[known.name]).columns[known.name]
    if isinstance(typed, Categories):
        return _sorted_groups(known.name, [*typed.levels, ""], typed.codes)
    numbers, codes = np.unique(typed.written, return_inverse=True)
    names = [
        "" if math.isnan(n) else known.point_name(n) or known.spell(n) for n in numbers.tolist()
    ]
    groups = _sorted_groups(known.name, names, codes)
    return replace(groups, is_quantity=known.derive is not None and not known.is_date)


def _lists_values(attribute: Attribute) -> bool:
    return attribute.measured in CATEGORICAL and bool(attribute.values)


def _by_cell(table: Table, column: Column, scheme: Scheme) -> Grouping:
    """No cell is refused. Numbers are spelt in one way, so that 5 and 5.0 are one group."""
    known, key = scheme.find(column.name), (column.name, "grouped as")
    gaps = scheme.missing_for(known) if known else scheme.missing or DEFAULT_MISSING
    cells = ["" if cell in gaps else cell for cell in column.cells]
    if key not in table.settled:
        with muted():
            attribute, _ = describe_column(table, column, scheme, is_target=False)
        table.settled[key] = "numbers" if attribute.type in LINEAR and not attribute.is_date else ""
    if table.settled[key] and (parsed := parse_numbers(table, column, gaps)).doubt is None:
        cells = [
            cell if stray else "" if math.isnan(number) else number_text(number)
            for cell, number, stray in zip(cells, parsed.values.tolist(), parsed.stray, strict=True)
        ]
    groups = _sorted_groups(column.name, cells, column.codes)
    return replace(groups, is_quantity=bool(table.settled[key]))


def _sorted_groups(name: str, texts: list[str], codes: np.ndarray) -> Grouping:
    values = tuple(sorted({texts[code] for code in np.unique(codes).tolist()}))
    position = {text: number for number, text in enumerate(values)}
    return Grouping(name, values, np.array([position.get(t, 0) for t in texts], np.intp)[codes])
