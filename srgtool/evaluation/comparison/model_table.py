"""Several models scored on the same rows in one pass, each against the first.

Their errors fall on many of the same cases, so a difference is known better than either score.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from srgtool.errors import InputError, quoted
from srgtool.evaluation.documents import Rows, record_rows, summary_scores
from srgtool.evaluation.model_evaluation import Evaluation, evaluation_of
from srgtool.evaluation.positive_class import class_named, learnt_options, positive_class
from srgtool.evaluation.scores.model_tally import labelled_rows, row_sums
from srgtool.evaluation.scores.patterns import decide
from srgtool.evaluation.scores.probabilities import auc_influence, probability_keys
from srgtool.evaluation.scores.quantity_scores import FAR_OFF, moments, moments_of
from srgtool.evaluation.scores.ratios import (
    Z_95,
    independent_count,
    unit_totals,
    variance_over_rows,
    variance_over_units,
)
from srgtool.evaluation.scores.sums import Floats, Sums, Totals, summed
from srgtool.evaluation.table_scores import ScoringTask
from srgtool.rules.kinds import AnyModel
from srgtool.scheme.cases import Cases
from srgtool.table.passes.batches import Batches
from srgtool.table.tables import Table

_MOST_PAIRS = 100_000  # of two models' probabilities. With more, neighbours are joined
_FIRST_ROUNDING = 36  # bits, which leaves five digits


@dataclass(frozen=True)
class Difference:
    """A model's score less the first model's, with its 95% interval."""

    value: float | None = None
    low: float | None = None
    high: float | None = None

    @property
    def could_be_chance(self) -> bool | None:
        if self.value is None:
            return None
        return self.low is None or self.high is None or self.low <= 0 <= self.high

    @property
    def verdict(self) -> str:
        if self.value is None:
            return ""
        return "chance" if self.could_be_chance else "better" if self.value > 0 else "worse"


@dataclass(frozen=True, eq=False)
class Comparison:
    """What `srg eval` finds for several models."""

    names: tuple[str, ...]
    evaluations: tuple[Evaluation, ...]
    measure: str  # the score that the differences are of
    differences: tuple[Difference, ...]

    @property
    def options(self) -> list[dict[str, Any]]:
        """For each model, the options of learning in which the models differ."""
        own = [_options(report.model) for report in self.evaluations]
        keys = dict.fromkeys(key for options in own for key in options)
        keys_apart = [key for key in keys if any(o.get(key) != own[0].get(key) for o in own)]
        return [{key: options.get(key) for key in keys_apart} for options in own]

    @property
    def rows(self) -> list[dict[str, Any]]:
        """A record for each model, as `--format csv` writes it and `pandas.DataFrame` takes it."""
        found = []
        each = zip(self.names, self.options, self.evaluations, self.differences, strict=True)
        for name, options, report, gap in each:
            size = {"rules": len(report.model.rules), "clauses": report.clauses}
            ends = {"difference_low": gap.low, "difference_high": gap.high}
            found.append(
                {"model": name, **options, **size, **summary_scores(report)}
                | {"measure": self.measure, "difference": gap.value, **ends}
                | {"could_be_chance": gap.could_be_chance}
            )
        keys = dict.fromkeys(key for row in found for key in row)
        return [{key: row.get(key) for key in keys} for row in found]

    def to_dict(self) -> dict[str, Any]:
        return {"models": self.rows}

    def to_rows(self, section: str | None = None) -> Rows:
        return record_rows(self.rows)


def _options(model: AnyModel) -> dict[str, Any]:
    def cell(value: Any) -> Any:
        if isinstance(value, Mapping):
            pairs = (f"{key}={each}" for key, each in value.items())
            return f"{len(value['rules'])} rules" if "format" in value else ",".join(pairs)
        if isinstance(value, list):
            return value[0] if len(value) == 1 else ",".join(map(str, value))
        return value

    usual = "auto" if model.provenance else None
    named = {"kind": model.kind, "algorithm": model.provenance.get("algorithm", usual)}
    options = named | dict(learnt_options(model))
    return {key: cell(value) for key, value in options.items() if key != "model"}


def compare_on_table(
    names: Sequence[str], tasks: Sequence[ScoringTask], batches: Batches, positive: str | None
) -> Comparison:
    start, readers, models, columns = batches.sample, list[_Reader](), [], []
    for task in tasks:
        if readers:
            task = replace(task, units=readers[0][0].units, independent=True, group_by=None)
        # Each model remembers how its columns were written, and must not settle that for another.
        settled = dict(start.settled)
        task, model, needed = task.started(replace(start, settled=settled))
        readers.append((task, settled))
        models.append(model)
        columns.append(needed)
    for name, model in zip(names, models, strict=True):
        if (model.target, model.is_quantity) != (models[0].target, models[0].is_quantity):
            raise InputError(
                f"{names[0]} predicts {_aim(models[0])}, and {name} {_aim(model)}.",
                "Only models of one target can be compared. Score each by itself.",
            )
    label = next(filter(None, map(positive_class, models)), None)
    if positive is not None and not models[0].is_quantity:
        cases = readers[0][0].bound(replace(start, settled=readers[0][1]))[1]
        assert cases.target is not None
        label = class_named(positive, cases.target.levels, cases.target.attribute, "--class")
    wanted = None if None in columns else {name for own in columns for name in own or ()}
    total = batches.total(partial(_tally, readers, label), wanted, last=True)
    reports = []
    for model, (tally, unseen, _) in zip(models, total, strict=True):
        shared = None if positive_class(model) else label
        reports.append(evaluation_of(model, tally, None, positive or shared))
        unseen.report()
    measure = _measure(reports, label)
    gaps = (_difference(measure, reports[0], reports[n], total[n][2]) for n in range(1, len(names)))
    return Comparison(tuple(names), tuple(reports), measure, (Difference(), *gaps))


def _aim(model: AnyModel) -> str:
    return quoted(model.target or "") + (" as a quantity" if model.is_quantity else "")


def _measure(reports: Sequence[Evaluation], label: str | None) -> str:
    """Scorecards are for ranking, and a model for one class says nothing of the others."""
    if reports[0].tally.is_quantity:
        return "r2"
    if label is None or any(report.positive_class != label for report in reports):
        return "accuracy"
    if any(r.is_scorecard for r in reports) and all(r.auc is not None for r in reports):
        return "auc"
    one_class = any(report.flagging or report.model.against_rest for report in reports)
    return "flagging_accuracy" if one_class else "accuracy"


_Reader = tuple[ScoringTask, dict[Any, Any]]


class _Paired(dict[str, Sums]):
    """By measure, how a model's rows differ from the first model's."""

    def __add__(self, other: "_Paired") -> "_Paired":
        return _Paired({key: _bounded(summed([own, other[key]])) for key, own in self.items()})


def _tally(readers: Sequence[_Reader], label: str | None, table: Table) -> Totals:
    """For each model its tally, its unseen values, and its `_Paired`."""
    tables = [(task, replace(table, settled=settled)) for task, settled in readers]
    bound = [task.bound(own) for task, own in tables]
    known = np.logical_and.reduce([labelled_rows(cases) for _, cases, _ in bound])
    values = [{k: v[known] for k, v in _row_values(*each, label).items()} for each in bound]
    paired = [_Paired(), *(_paired(values[0], own, bound[0][1].take(known)) for own in values[1:])]
    return Totals(
        Totals([*task.tally_bound(own, *each), pair])
        for (task, own), each, pair in zip(tables, bound, paired, strict=True)
    )


def _row_values(
    model: AnyModel, cases: Cases, reference: Cases | None, label: str | None
) -> dict[str, Any]:
    """For each measure, what each row adds to it; for the AUC, its probability and its class."""
    decisions = decide(model, cases, reference)
    answers, patterns = decisions.answers, decisions.patterns
    if cases.quantity is not None and answers.amounts is not None:
        return {"r2": -((answers.amounts[patterns] - cases.quantity.values) ** 2)}
    assert cases.target is not None
    place = {name: number for number, name in enumerate(answers.classes)}
    other = 0 if model.against_rest else -2
    true = np.array([*(place.get(name, other) for name in cases.target.levels), other])
    given, codes = answers.predicted[patterns], cases.target.codes
    hit = np.array([*(name == label for name in cases.target.levels), False])[codes]
    chances = answers.probabilities[patterns, place[label]] if label in place else 0.0 * hit
    return {
        "accuracy": (given == true[codes]) * 1.0,
        "flagging_accuracy": ((given == place.get(label or "", -2)) == hit) * 1.0,
        "auc": probability_keys(np.nan_to_num(chances)) >> _FIRST_ROUNDING,
        "hit": hit,
    }


def _paired(first: dict[str, Any], second: dict[str, Any], cases: Cases) -> _Paired:
    rows, tables = row_sums(cases, all=np.zeros(cases.rows, dtype=np.intp)), _Paired()
    for key in first.keys() - {"auc", "hit"}:
        amounts = {**rows.amounts, **moments("gap", second[key] - first[key], cases)}
        tables[key] = replace(rows, amounts=amounts).by(**rows.keys)
    if "auc" in first:
        joint = rows.by(**rows.units, hit=first["hit"], first=first["auc"], second=second["auc"])
        tables["auc"] = _bounded(replace(joint, dropped={"first": 0, "second": 0}))
    return tables


def _bounded(table: Sums) -> Sums:
    while len(table) > _MOST_PAIRS:
        table = summed([table.rounded({key: bits + 1 for key, bits in table.dropped.items()})])
    return table


def _difference(
    measure: str, first: Evaluation, second: Evaluation, tables: Mapping[str, Sums]
) -> Difference:
    before, after, table = getattr(first, measure), getattr(second, measure), tables[measure]
    if before is None or after is None:
        return Difference()
    if measure == "auc":
        reach = Z_95 * math.sqrt(_auc_variance(table))
    elif (gaps := moments_of(table, "gap")) is None or gaps.high is None:
        reach = math.inf
    else:
        # A few cases that all go one way prove little, so allow for one more that goes far.
        errors = max(first.rmse or 0, second.rmse or 0)
        further = (FAR_OFF * errors) ** 2 if errors else 1
        reach = math.hypot(gaps.high - gaps.mean, Z_95 * further / independent_count(table.whole()))
        reach /= first.quantity.baseline_rmse**2 if first.quantity else 1
    gap = after - before
    return Difference(gap, *((gap - reach, gap + reach) if math.isfinite(reach) else ()))


def _auc_variance(table: Sums) -> float:
    def influence(key: str) -> Floats:
        return auc_influence(np.unique(-table.keys[key], return_inverse=True)[1], table)[1]

    gaps = influence("second") - influence("first")
    variance = variance_over_rows(table, gaps)
    if not table.units:
        return variance
    moves = unit_totals(table, gaps * table["weight"] / table.total("weight"))
    return max(variance, variance_over_units(table, moves))
