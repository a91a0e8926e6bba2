"""`SRGClassifier` and `SRGRegressor`: the learners as scikit-learn estimators."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

try:
    from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
    from sklearn.utils import check_consistent_length, check_random_state, column_or_1d
    from sklearn.utils.multiclass import check_classification_targets
    from sklearn.utils.validation import check_array, check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "The estimators need scikit-learn 1.6 or later: pip install 'srgtool[sklearn]'"
    ) from error

from srgtool import learners
from srgtool.advice.model_advice import advised_model
from srgtool.api.estimator_inputs import (
    Floats,
    checked_weights,
    class_attribute,
    headings_of,
    training_cases,
    units_of,
    with_quantities,
)
from srgtool.api.inputs import as_scheme, as_text
from srgtool.api.learning_task import LearningTask
from srgtool.errors import listed, quoted
from srgtool.evaluation.model_evaluation import feature_importance
from srgtool.evaluation.prediction.predicted_table import free_names
from srgtool.evaluation.prediction.unseen import unseen_values
from srgtool.notes import muted, warn
from srgtool.rules.binding.bind import bind
from srgtool.rules.kinds import AnyModel
from srgtool.rules.models import Answers
from srgtool.rules.ruleset import Counts, RuleSet
from srgtool.rules.training_counts import answers_of, with_counts
from srgtool.runtime.workers import available_cores
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.derived.expressions import columns_behind
from srgtool.scheme.measurement import LINEAR, Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.units.guess import repeated_records, with_units
from srgtool.table.sources.data_frames import as_pandas, table_from_frame
from srgtool.table.tables import Column, Table
from srgtool.training.rows.training_cases import TrainingCases
from srgtool.training.rows.weights import case_weights, true_weights

# From the target's name and the user's scheme, its attribute and its column.
Target = Callable[[str, Scheme], tuple[Attribute, Column]]


# Each field is a parameter. A pickle from a release that lacked one finds its default on the class.
@dataclass(kw_only=True, eq=False, repr=False)
class _RuleEstimator(BaseEstimator):
    """What both estimators do: X and y become a table, which `srg fit` would learn alike."""

    budget: int | None = None
    price: float | None = None
    max_clauses: int | None = None
    max_rules: int | None = None
    min_cases: int | None = None
    negation: bool = True
    monotone: Mapping[Any, str] | None = None
    keep: Any = None
    refit: Any = None
    scheme: Any = None
    ignore: Any = None
    only: Any = None
    types: Mapping[Any, str] | None = None
    derive: Any = None
    special: Mapping[Any, Any] | None = None
    independent: bool = False
    time_limit: float | None = None
    n_jobs: int | None = None
    random_state: Any = 0

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.input_tags.string = True
        return tags

    def _checked_pair(self, X: Any, y: Any, dtype: Any) -> tuple[Any, NDArray[Any], str | None]:
        X = self._checked(X, reset=True)
        if y is None:
            raise ValueError(
                f"{type(self).__name__} requires y to be passed, but the target y is None."
            )
        name = getattr(y, "name", None)
        y = column_or_1d(check_array(y, ensure_2d=False, dtype=dtype, input_name="y"), warn=True)
        check_consistent_length(X, y)
        return X, y, None if name is None else as_text(name)

    def _learn(
        self, X: Any, name: str, target: Target, weights: Floats | None, groups: Any
    ) -> TrainingCases:
        """Sets `rules_`, and returns the cases that they were learnt from."""
        table, scheme = self._joined(X, name, target)
        attribute, given = scheme.attributes[-1], self._keywords()
        if given["monotone"] and len(attribute.levels) == 2 and given["target_class"] is None:
            # As with scikit-learn's `monotonic_cst`, a direction is that of the second class.
            given["target_class"] = attribute.levels[1]
        task, units = LearningTask(given), units_of(groups, table.rows)
        if weights is not None:
            units = units and units.take(weights > 0)
            table, weights = table.take(weights > 0), weights[weights > 0]
        choices = task.settings.choices
        cases = apply_scheme(table, scheme, choices=choices, quantity=attribute.type in LINEAR)
        # Copies are not guessed at: to scikit-learn a repeated row is the same as a weight.
        if units is None and not self.independent:
            units = repeated_records(table, scheme, scheme.target)
        training = training_cases(with_units(replace(cases, weights=weights), units))
        options, selection = task.options(cases.scheme), task.selection()
        pool = learners.pool_for(training, options, selection, task.workers)
        self.rules_: AnyModel = advised_model(pool, selection, task.workers, fit=True)
        return training

    def _joined(self, X: Any, name: str, target: Target) -> tuple[Table, Scheme]:
        """X with y as its last column, and a scheme that ends with y's attribute."""
        scheme = as_scheme(self.scheme) or Scheme()
        self._headings = headings_of(X, scheme)
        table, wanted = self._table(X), scheme.target or name
        self._positions = {column.name: n for n, column in enumerate(table.columns)}
        if not isinstance(X, pd.DataFrame) and X.dtype.kind in "iuf":
            scheme = with_quantities(scheme, table)
        with muted():
            (name,) = free_names([wanted], (column.name for column in table.columns))
        attribute, column = target(name, scheme)
        others = (each for each in scheme.attributes if each.name != wanted)
        scheme = replace(scheme, attributes=(*others, attribute), target=name)
        return table.with_columns([*table.columns, column]), scheme

    def _weigh_columns(self, training: TrainingCases) -> None:
        """A derived attribute, such as a date's weekday, counts for the columns behind it."""
        cases = replace(training.cases, weights=true_weights(training))
        self.feature_importances_ = np.zeros(len(self._headings))
        for name, share in feature_importance(self.rules_, cases).items():
            columns = [name] if name in self._positions else columns_behind(name, cases.scheme)
            self.feature_importances_[[self._positions[c] for c in columns]] += share / len(columns)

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
        if isinstance(X := as_pandas(X), pd.DataFrame) and X.size:
            return validate_data(self, X, reset=reset, skip_check_array=True)
        if isinstance(X, list | tuple) and np.asarray(X).dtype.kind == "U":
            X = np.array(X, dtype=object)
        return validate_data(self, X, reset=reset, dtype=None, ensure_all_finite="allow-nan")

    def _table(self, X: Any) -> Table:
        """Columns go by position, as everywhere in scikit-learn, which has compared the names."""
        return table_from_frame(pd.DataFrame(X).set_axis(self._headings, axis=1), "X")

    def _answers(self, X: Any) -> Answers:
        check_is_fitted(self, "rules_")
        bound, cases = bind(self.rules_, self._table(self._checked(X, False)), need_target=False)
        unseen_values(bound, cases, self.rules_.scheme).report()
        return answers_of(bound, cases)


@dataclass(kw_only=True, eq=False, repr=False)
class SRGClassifier(ClassifierMixin, _RuleEstimator):
    """A few if-then rules or a scorecard, learnt from mixed data with gaps and with no encoding.

    The parameters are the options of `srg fit`; `target_class` is `--class`. A DataFrame's types
    are inferred as the command infers them. An array's columns are x1, x2, …, and those of an
    array of numbers are quantities.

    Attributes
    ----------
    rules_ : RuleSet or Scorecard
        What was learnt, for `srgtool.show` and `srgtool.save`. A list always has a default class.
    classes_ : ndarray
        The labels in `y`.
    feature_importances_ : ndarray
        For each column of X, its share of what the model tells apart.
    """

    model: str | None = None
    algorithm: str = "auto"
    strategy: str | None = None
    min_precision: float | None = None
    min_coverage: float | None = None
    min_recall: float | None = None
    pdo: float | None = None
    base: Any = None
    target_class: Any = None
    class_weight: str | Mapping[Any, float] | None = None
    groups: Any = None

    def fit(self, X: Any, y: Any, sample_weight: Any = None, groups: Any = None) -> Self:
        """Whole-number weights count as that many rows. Others are relative, like `--weight`.

        Rows with the same label in `groups` are one unit of evidence, as with `--group-by`.
        """
        X, y, name = self._checked_pair(X, y, None)
        check_classification_targets(y)
        weights = checked_weights(sample_weight, len(y))
        self.classes_, labels = np.unique(y, return_inverse=True)
        self._sizes = np.bincount(labels, weights)

        def target(name: str, scheme: Scheme) -> tuple[Attribute, Column]:
            classes = class_attribute(name, self.classes_, scheme)
            self._names, cells = classes.levels, [value.cell for value in classes.values]
            return classes, Column(name, cells, labels.astype(np.int32))

        if np.count_nonzero(self._sizes) < 2:
            # A bootstrap sample may lack a rare class, and must not stop the ensemble.
            scheme, only = self._joined(X, name or "class", target)[1], int(self._sizes.argmax())
            counts = Counts(len(y), len(y), ((self._names[only], len(y)),))
            self.rules_ = RuleSet(scheme.target, (), self._names[only], scheme, {}, counts)
            self.feature_importances_ = np.zeros(len(self._headings))
            warn(f"y has one class, {quoted(self._names[only])}, which every case will get.")
            return self
        training = self._learn(X, name or "class", target, weights, groups)
        if isinstance(self.rules_, RuleSet) and self.rules_.default is None:
            self.rules_ = _with_default(self.rules_, training, self._keywords()["class_weight"])
        self._weigh_columns(training)
        return self

    def predict(self, X: Any) -> NDArray[Any]:
        answers = self._answers(X)
        return self.classes_[self._members(answers).argmax(axis=1)[answers.predicted]]

    def predict_proba(self, X: Any) -> Floats:
        """The probabilities that `srg predict` gives. Class weights leave them as they are."""
        answers = self._answers(X)
        shares = answers.probabilities @ self._members(answers)
        return shares if len(self.classes_) > 1 else np.ones_like(shares)

    def _keywords(self) -> dict[str, Any]:
        """As in Python, 1 is True. A class that these rows lack, as a fold may, needs no weight."""
        keywords = super()._keywords()
        if isinstance(self.class_weight, Mapping):
            names = dict(zip(self.classes_.tolist(), self._names, strict=True))
            held = {name for name, size in zip(self._names, self._sizes, strict=True) if size}
            named = {names.get(label, as_text(label)): w for label, w in self.class_weight.items()}
            if absent := [name for name in named if name not in held]:
                warn(f"class_weight names {listed(absent)}, which y lacks.")
            keywords["class_weight"] = {name: w for name, w in named.items() if name in held}
        return keywords

    def _members(self, answers: Answers) -> Floats:
        """[the model's class, label]. A card's `not gold` is shared as in the training rows."""
        members = (np.array(answers.classes)[:, None] == np.array(self._names)).astype(np.float64)
        if self.rules_.against_rest:
            others = self._sizes * (1 - members[1])
            members[0] = others / others.sum()
        return members

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Version 0.1 kept its probabilities beside the rules."""
        if "_shares" in state:
            rules: RuleSet = state["rules_"]
            assert rules.scheme is not None
            target = rules.scheme.find(rules.target or "")
            assert target is not None
            state["_names"] = target.levels[: len(state["classes_"])]
            state["rules_"] = _with_shares(rules, state["_names"], state.pop("_shares"))
        super().__setstate__(state)


@dataclass(kw_only=True, eq=False, repr=False)
class SRGRegressor(RegressorMixin, _RuleEstimator):
    """A scorecard for a quantity, learnt from mixed data with gaps and with no encoding.

    The parameters, `rules_` and `feature_importances_` are as in `SRGClassifier`. A `y` that is
    never negative is taken to have a true zero, unless the scheme says otherwise.
    """

    keep_outliers: bool = False

    def fit(self, X: Any, y: Any, sample_weight: Any = None, groups: Any = None) -> Self:
        """Whole-number weights count as that many rows. Others are relative, like `--weight`.

        Rows with the same label in `groups` are one unit of evidence, as with `--group-by`.
        """
        X, y, name = self._checked_pair(X, y, np.float64)
        weights = checked_weights(sample_weight, len(y))
        counted = y if weights is None else y[weights > 0]
        if counted.min() == counted.max():
            cause = "has 1 sample" if len(counted) == 1 else "is constant"
            raise ValueError(f"SRGRegressor needs a target that varies, but y {cause}.")

        def target(name: str, scheme: Scheme) -> tuple[Attribute, Column]:
            given = scheme.find(scheme.target or "")
            kind = Measurement.RATIO if counted.min() >= 0 else Measurement.INTERVAL
            quantity = given if given and given.measured in LINEAR else Attribute(name, kind)
            (column,) = table_from_frame(pd.DataFrame({"y": y})).columns
            return replace(quantity, name=name), replace(column, name=name)

        self._weigh_columns(self._learn(X, name or "y", target, weights, groups))
        return self

    def predict(self, X: Any) -> Floats:
        amounts = self._answers(X).amounts
        assert amounts is not None
        return amounts


def _with_default(rules: RuleSet, training: TrainingCases, class_weight: Any) -> RuleSet:
    """The heaviest class of the training rows that the rules leave, or else of them all."""
    costs = LearningTask({"class_weight": class_weight}).settings.class_weight
    weights = case_weights(training, costs)
    left = weights * (answers_of(rules, training.cases).predicted < 0)
    heaviest = np.bincount(training.labels, left if left.any() else weights).argmax()
    rules = replace(rules, default=training.classes[heaviest])
    return with_counts(rules, training.cases, training.counts)


def _with_shares(rules: RuleSet, classes: tuple[str, ...], shares: Floats) -> RuleSet:
    """The rules with counts by class from which Laplace's estimate gives these shares."""

    def by_class(counts: Counts | None, row: Floats) -> Counts:
        assert counts is not None
        rows = row * max(counts.covered + len(row), 1 / row.min()) - 1
        return replace(counts, by_class=tuple(zip(classes, rows.clip(0).tolist(), strict=True)))

    pairs = zip(rules.rules, shares, strict=False)
    return replace(
        rules,
        rules=tuple(replace(rule, decided=by_class(rule.decided, row)) for rule, row in pairs),
        default_counts=by_class(rules.default_counts, shares[-1]),
    )
