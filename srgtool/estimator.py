"""`SRGClassifier`: the rule learner as a scikit-learn estimator."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

try:
    from sklearn.base import BaseEstimator, ClassifierMixin
    from sklearn.utils import check_consistent_length, check_random_state, column_or_1d
    from sklearn.utils.multiclass import check_classification_targets
    from sklearn.utils.validation import check_array, check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "SRGClassifier needs scikit-learn 1.6 or later: pip install 'srgtool[sklearn]'"
    ) from error

from srgtool.api.inputs import as_scheme, as_text
from srgtool.api.keywords import (
    FitKeywords,
    checked,
    mining_options,
    selection_options,
    workers_for,
)
from srgtool.evaluation.prediction.predicting import free_names
from srgtool.notes import muted
from srgtool.rules.binding.bind import bind
from srgtool.rules.deciding import rule_masks, with_counts
from srgtool.rules.models import first_match
from srgtool.rules.ruleset import RuleSet
from srgtool.runtime.workers import available_cores
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.cases import Cases
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Scheme, Value
from srgtool.search.mining import search_training
from srgtool.selection.selecting import for_search, select
from srgtool.table.sources.frames import table_from_frame
from srgtool.table.tables import Column, Table
from srgtool.training.training_cases import TrainingCases, prepare
from srgtool.training.weighting import case_weights

Floats = NDArray[np.float64]


class SRGClassifier(ClassifierMixin, BaseEstimator):
    """A few if-then rules, learnt from mixed data with gaps and with no encoding.

    The parameters are the options of `srg fit`; `target_class` is `--class`. A DataFrame's types
    are inferred as the command infers them. An array's columns are x1, x2, …, and those of an
    array of numbers are quantities.

    Attributes
    ----------
    rules_ : RuleSet
        What was learnt, for `srgtool.show` and `srgtool.save`. It always has a default class.
    classes_ : ndarray
        The labels in `y`.
    """

    def __init__(
        self,
        *,
        algorithm: str = "auto",
        strategy: str | None = None,
        budget: int | None = None,
        price: float | None = None,
        max_clauses: int | None = None,
        min_precision: float | None = None,
        min_coverage: float | None = None,
        target_class: Any = None,
        class_weight: str | Mapping[Any, float] | None = None,
        groups: Any = None,
        keep: Any = None,
        scheme: Any = None,
        time_limit: float | None = None,
        n_jobs: int | None = None,
        random_state: Any = 0,
    ) -> None:
        self.algorithm = algorithm
        self.strategy = strategy
        self.budget = budget
        self.price = price
        self.max_clauses = max_clauses
        self.min_precision = min_precision
        self.min_coverage = min_coverage
        self.target_class = target_class
        self.class_weight = class_weight
        self.groups = groups
        self.keep = keep
        self.scheme = scheme
        self.time_limit = time_limit
        self.n_jobs = n_jobs
        self.random_state = random_state

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.input_tags.string = True
        return tags

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Whole-number weights count as that many rows. Others are relative, like `--weight`."""
        given = checked(self._keywords(), FitKeywords)
        workers, scheme = workers_for(given), as_scheme(self.scheme) or Scheme()
        X = self._checked(X, reset=True)
        if y is None:
            raise ValueError("SRGClassifier requires y to be passed, but the target y is None.")
        target = getattr(y, "name", None)
        y = column_or_1d(check_array(y, ensure_2d=False, dtype=None, input_name="y"), warn=True)
        check_classification_targets(y)
        check_consistent_length(X, y)
        weights = _checked_weights(sample_weight, len(y))
        self.classes_, labels = np.unique(y, return_inverse=True)

        self._headings = _headings(X, scheme)
        table = self._table(X)
        if not isinstance(X, pd.DataFrame) and X.dtype.kind in "iuf":
            scheme = _with_quantities(scheme, table)
        with muted():
            wanted = scheme.target or ("class" if target is None else as_text(target))
            (name,) = free_names([wanted], (column.name for column in table.columns))
        classes = _class_attribute(name, self.classes_, scheme)
        others = (attribute for attribute in scheme.attributes if attribute.name != wanted)
        scheme = replace(scheme, attributes=(*others, classes), target=name)
        cells = [value.cell for value in classes.values]
        table = table.with_columns([*table.columns, Column(name, cells, labels.astype(np.int32))])
        if weights is not None:
            table, labels, weights = (
                table.take(weights > 0),
                labels[weights > 0],
                weights[weights > 0],
            )
        if labels.min() == labels.max():
            raise ValueError("SRGClassifier needs at least two classes, but y has one class.")

        training = _training(replace(apply_scheme(table, scheme), weights=weights))
        mining = mining_options(given, training.cases.scheme)
        pool = search_training(training, mining, for_search(workers))
        rules = select(pool, selection_options(given), workers)
        self._remember(rules, training, case_weights(training, mining.class_weight), classes.levels)
        return self

    def predict(self, X: Any) -> NDArray[Any]:
        deciding = self._deciding(X)
        return self.classes_[self._outcomes[deciding]]

    def predict_proba(self, X: Any) -> Floats:
        """The smoothed shares of the classes among the training rows that the same rule decided."""
        deciding = self._deciding(X)
        return self._shares[deciding]

    def _keywords(self) -> dict[str, Any]:
        keywords = self.get_params(deep=False)
        jobs, seed = keywords.pop("n_jobs"), keywords.pop("random_state")
        if isinstance(jobs, Integral) and int(jobs) < 0:
            jobs = max(1, available_cores() + 1 + int(jobs))
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31 - 1)
        return keywords | {"jobs": 1 if jobs is None else jobs, "seed": seed}

    def _checked(self, X: Any, reset: bool) -> Any:
        # Turning a DataFrame into one array would lose its columns' types.
        if isinstance(X, pd.DataFrame) and X.size:
            return validate_data(self, X, reset=reset, skip_check_array=True)
        if isinstance(X, list | tuple) and np.asarray(X).dtype.kind == "U":
            X = np.array(X, dtype=object)
        return validate_data(self, X, reset=reset, dtype=None, ensure_all_finite="allow-nan")

    def _table(self, X: Any) -> Table:
        """Columns go by position, as everywhere in scikit-learn, which has compared the names."""
        return table_from_frame(pd.DataFrame(X).set_axis(self._headings, axis=1), "X")

    def _remember(
        self,
        rules: RuleSet,
        training: TrainingCases,
        weights: NDArray[np.int64],
        names: tuple[str, ...],
    ) -> None:
        classes = np.array([names.index(name) for name in training.classes])[training.labels]
        counts = np.zeros((len(rules.rules) + 1, len(names)))
        rows = weights * (training.counts.sum() / weights.sum())
        np.add.at(counts, (first_match(rule_masks(rules, training.cases)), classes), rows)
        if rules.default is None:
            left = counts[-1] if counts[-1].any() else counts.sum(axis=0)
            rules = replace(rules, default=names[int(left.argmax())])
            rules = with_counts(rules, training.cases, training.counts)
        outcomes = [*(rule.label for rule in rules.rules), str(rules.default)]
        self.rules_, self._outcomes = rules, np.array([names.index(name) for name in outcomes])
        # scikit-learn takes the likeliest class to be the prediction. A rule that was pinned, or
        # that was learnt to a low floor, may name another, which is then put just ahead.
        for row, outcome in zip(counts, self._outcomes, strict=True):
            if row.argmax() != outcome or (row == row.max()).sum() > 1:
                row[outcome] = (row.max() + 1) * (1 + 1e-6) - 1
        self._shares = (counts + 1) / (counts + 1).sum(axis=1, keepdims=True)

    def _deciding(self, X: Any) -> NDArray[np.intp]:
        check_is_fitted(self, "rules_")
        bound, cases = bind(self.rules_, self._table(self._checked(X, False)), need_target=False)
        return first_match(rule_masks(bound, cases))


def _checked_weights(weights: Any, rows: int) -> Floats | None:
    if weights is None:
        return None
    weights = check_array(weights, ensure_2d=False, dtype=np.float64, input_name="sample_weight")
    if weights.shape != (rows,):
        raise ValueError(f"sample_weight has the shape {weights.shape}, and X has {rows} rows.")
    if weights.min() < 0 or not weights.any():
        raise ValueError("Sample weights must be 0 or more, with at least one non-zero.")
    return weights


def _headings(X: Any, scheme: Scheme) -> list[Any]:
    if isinstance(X, pd.DataFrame) and not isinstance(X.columns, pd.RangeIndex):
        return list(X.columns)
    if len(scheme.numbered) == X.shape[1]:
        return [attribute.name for attribute in scheme.numbered]
    return [f"x{number + 1}" for number in range(X.shape[1])]


def _with_quantities(scheme: Scheme, table: Table) -> Scheme:
    """Inference would leave a column of consecutive numbers out as an ID."""
    rest = (column.name for column in table.columns if scheme.find(column.name) is None)
    added = (Attribute(name, Measurement.INTERVAL) for name in rest)
    return replace(scheme, attributes=(*scheme.attributes, *added))


def _class_attribute(column: str, classes: NDArray[Any], scheme: Scheme) -> Attribute:
    """One value for each label, so that none is merged with another or taken for a gap."""
    cells = [as_text(label) for label in classes.tolist()]
    given = scheme.find(scheme.target or "")
    names = [(given and given.resolve(cell)) or cell for cell in cells]
    if len(set(names)) < len(names):
        names = cells
    values = (
        Value(cell, name or repr(cell), str(code))
        for code, (cell, name) in enumerate(zip(cells, names, strict=True), 1)
    )
    return Attribute(column, Measurement.NOMINAL, tuple(values))


def _training(cases: Cases) -> TrainingCases:
    training = prepare(cases)
    sums = training.cases.weights
    if cases.weights is None or sums is None or (cases.weights % 1).any() or sums.sum() >= 2**31:
        return training
    return replace(
        training, cases=replace(training.cases, weights=None), counts=sums.astype(np.int64)
    )
