"""A table with each row's prediction and the rules that match it, batch after batch."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, pairwise
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, UsageError, counted, listed, quoted
from srgtool.evaluation.positive_class import class_named, positive_class
from srgtool.evaluation.prediction.reference import reference_cases
from srgtool.evaluation.prediction.top_rows import Top, likeliest_rows
from srgtool.evaluation.prediction.unseen import UnseenValues, unseen_values
from srgtool.evaluation.scores.patterns import Decisions, decide
from srgtool.notes import note, progress, warn
from srgtool.rules.binding.bind import bind
from srgtool.rules.cards.attribute_points import reasons_of
from srgtool.rules.cards.training_range import outside_range, training_ranges
from srgtool.rules.kinds import AnyModel
from srgtool.scheme.apply.column_names import named_columns
from srgtool.scheme.cases import Cases, Mask
from srgtool.scheme.model import Scheme
from srgtool.table.names import fold
from srgtool.table.passes.batches import Batches
from srgtool.table.tables import Column, Table, column_of

_NUMBER_FORMATS = {"confidence": ".4f", "probability": ".6f"}


@dataclass(frozen=True, eq=False)
class Doubts:
    """What to warn of once every row has its prediction. Those of batches add up."""

    unseen: UnseenValues = field(default_factory=UnseenValues)
    unrated: int = 0  # rows with no probability
    outside: Counter[str] = field(default_factory=Counter)  # rows, by the words for a range

    def __add__(self, other: "Doubts") -> "Doubts":
        return Doubts(
            self.unseen + other.unseen, self.unrated + other.unrated, self.outside + other.outside
        )

    def report(self) -> None:
        self.unseen.report()
        for words, beyond in self.outside.most_common():
            lie = counted(beyond, "row lies", "rows lie")
            note(f"{lie} outside {words}, where the model has not been tested.")
        if self.unrated:
            rows = counted(self.unrated, "row")
            warn(f"The rules' counts give no probability of that class for {rows}.")


@dataclass(frozen=True, eq=False)
class Predictions:
    """The new columns of a batch. Each has a value for each pattern of matching rules."""

    table: Table  # with a header
    values: dict[str, NDArray[Any]]  # floats with NaN for a gap, or text with None
    patterns: NDArray[np.intp]
    doubts: Doubts

    @property
    def likelihoods(self) -> NDArray[np.float64]:
        """What `--top` goes by in each row: the probability, or else the quantity."""
        return self.values.get("probability", self.values["prediction"])[self.patterns]

    def new_names(self) -> list[str]:
        return free_names(list(self.values), (column.name for column in self.table.columns))

    def written(self, names: Sequence[str]) -> Table:
        columns = []
        for name, (key, values) in zip(names, self.values.items(), strict=True):
            native = values.dtype.kind == "f"
            if native:
                form = _NUMBER_FORMATS.get(key, ".12g")
                texts = ["" if math.isnan(n) else format(n, form) for n in values.tolist()]
            else:
                texts = [text or "" for text in values]
            columns.append(replace(spread_column(name, texts, self.patterns), native=native))
        return self.table.with_columns([*self.table.columns, *columns])


@dataclass(frozen=True, eq=False)
class PredictionTask:
    """All that it takes to predict a batch or a part of a table. It can be pickled."""

    model: AnyModel
    scheme: Scheme | None = None
    reference: Table | None = None
    probability: str | None = None  # the class whose probability is wanted
    top: Top | None = None
    reasons: int = 0  # how many columns of reasons to add

    def predictions(self, table: Table) -> Predictions:
        model, cases = bind(self.model, table, self.scheme, need_target=False)
        about = self._class_wanted(model)
        reference = reference_cases(model, self.reference, table, cases, self.scheme)
        decisions = decide(model, cases, reference)
        if self.reasons:
            # Rows that match the same rules may miss the others for different reasons.
            masks = decisions.masks[:, decisions.patterns]
            decisions = Decisions(masks, model.answer(masks, cases), np.arange(cases.rows))
        values = _values(model, decisions, cases, about)
        if self.reasons:
            values |= _reasons(model, decisions.masks, cases, self.reasons)
        unrated = np.isnan(values.get("probability", ()))
        doubts = Doubts(
            unseen_values(model, cases, self.model.scheme, self.scheme),
            int(unrated[decisions.patterns].sum()) if unrated.any() else 0,
            _outside(model, cases),
        )
        return Predictions(with_header(table, cases.scheme), values, decisions.patterns, doubts)

    def _class_wanted(self, model: AnyModel) -> int | None:
        """Its position in the model's classes."""
        if model.is_quantity:
            if self.probability is not None:
                raise UsageError("--probability is for classes, and this model gives a quantity.")
            return None
        if self.probability is None and self.top is None:
            return None if model.sought is None else model.classes.index(model.sought)
        if not model.has_probabilities:
            raise InputError(
                "These rules have no counts, so they give no probabilities.",
                "Use the JSON that `srg fit` writes. `srg fit --keep RULES` counts typed rules.",
            )
        if self.probability is None:
            label = positive_class(model)
            if label is None:
                raise UsageError("--top needs a class.", "Name it with --probability CLASS.")
            return model.classes.index(label)
        target = model.scheme.find(model.target or "") if model.scheme else None
        label = class_named(self.probability, model.classes, target, "--probability")
        if label not in model.classes:
            raise UsageError(
                f"The model gives no probability of {quoted(label)}.",
                f"Choose from {listed(model.classes)}.",
            )
        return model.classes.index(label)


def _outside(model: AnyModel, cases: Cases) -> Counter[str]:
    found, ranges = Counter[str](), training_ranges(model)
    for name, mask in outside_range(model, cases).items():
        low, high = map(cases.columns[name].attribute.spell, ranges[name])
        found[f"the training range of {quoted(name)}, {low} to {high}"] = int(mask.sum())
    return found


def _values(
    model: AnyModel, decisions: Decisions, cases: Cases, about: int | None
) -> dict[str, NDArray[Any]]:
    answers, count = decisions.answers, len(decisions.answers.predicted)
    shown = answers.predicted if about is None else np.full(count, about)
    ids = matching_ids(model, decisions, cases, shown)
    values: dict[str, NDArray[Any]] = {
        "prediction": np.array(answers.labels, object)
        if answers.amounts is None
        else answers.amounts,
        "confidence": answers.confidence,
        "probability": answers.confidence if about is None else answers.probabilities[:, about],
        "rules": np.array([" ".join(each) for each in ids], object),
    }
    if (totals := answers.totals) is not None:
        values["total"] = totals[np.arange(count), np.clip(shown, 0, totals.shape[1] - 1)]
        if model.credit:
            values["score"] = model.credit_scores(totals)
    return {name: values[name] for name in model.columns(about is not None)}


def _reasons(model: AnyModel, masks: Mask, cases: Cases, count: int) -> dict[str, NDArray[Any]]:
    """An attribute that does not count for the answer is no reason, so some may be empty."""
    weights = np.pad(reasons_of(model, masks, cases), ((0, 0), (0, count)))
    order = np.argsort(-weights, axis=1, kind="stable")[:, :count]
    order[np.take_along_axis(weights, order, 1) <= 0] = -1
    named = np.array([*model.attributes, None], object)[order]
    return {f"reason_{number}": column for number, column in enumerate(named.T, 1)}


def matching_ids(
    model: AnyModel, decisions: Decisions, cases: Cases, shown: NDArray[np.intp]
) -> list[list[str]]:
    """For each pattern: a list's in their order, a scorecard's by the size of what they add.

    Where a scorecard has points for each class, those of the class in `shown` count.
    """
    rules, patterns = np.nonzero(decisions.masks)
    order = np.lexsort((-model.strengths(decisions.masks, cases, shown), patterns))
    ids = np.array([rule.id for rule in model.rules], dtype=object)[rules[order]].tolist()
    ends = np.cumsum(np.bincount(patterns, minlength=len(shown))).tolist()
    return [ids[start:end] for start, end in pairwise([0, *ends])]


def spread_column(name: str, texts: Iterable[str], patterns: NDArray[np.intp]) -> Column:
    """A column of the table, from one text a pattern."""
    column = column_of(name, texts)
    return Column(name, column.cells, column.codes[patterns])


def free_names(wanted: Sequence[str], taken: Iterable[str]) -> list[str]:
    """`wanted`, all with the same number after them if the table has any of them already."""
    used = set(map(fold, taken))
    endings = (f"_{number}" if number > 1 else "" for number in count(1))
    ending = next(e for e in endings if used.isdisjoint(fold(name + e) for name in wanted))
    names = [name + ending for name in wanted]
    if ending:
        clashing = listed(name for name in wanted if fold(name) in used)
        note(f"The table has {clashing} already, so the new columns are {listed(names)}.")
    return names


def with_header(table: Table, scheme: Scheme) -> Table:
    """A table that had no header, under the scheme's names."""
    if table.has_header:
        return table
    names = named_columns(table, scheme)
    named = {c: replace(c, name=name) for c, name in zip(table.columns, names, strict=True)}
    originals = {named[c]: replace(raw, name=named[c].name) for c, raw in table.originals.items()}
    return replace(
        table,
        columns=tuple(named.values()),
        has_header=True,
        lines=table.row_lines(),
        originals=originals,
    )


def predict_tables(task: PredictionTask, tables: Iterable[Table]) -> Iterator[Table]:
    """Each batch with the new columns, or with `top` one table of the likeliest rows."""
    if task.top is None:
        yield from (table for table, _ in _written(task, tables))
        return
    rows = 0
    if task.top.share is not None:
        tables = Batches.of(tables)
        rows = tables.total(attrgetter("rows"), columns=())
    yield likeliest_rows(_written(task, tables), task.top.of(rows))


def _written(
    task: PredictionTask, tables: Iterable[Table]
) -> Iterator[tuple[Table, NDArray[np.float64]]]:
    names: list[str] = []
    doubts = Doubts()
    with progress("Predicting") as advance:
        for predictions in map(task.predictions, tables):
            names, doubts = names or predictions.new_names(), doubts + predictions.doubts
            yield predictions.written(names), predictions.likelihoods
            advance(predictions.table.rows)
    doubts.report()
