"""scikit-learn's X, y and sample weights as a table, a scheme and training cases."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.utils.validation import check_array

from srgtool.api.inputs import as_text
from srgtool.scheme.cases import Cases, Units
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Scheme, Value
from srgtool.table.tables import Table
from srgtool.training.rows.training_cases import TrainingCases, prepare

Floats = NDArray[np.float64]


def checked_weights(weights: Any, rows: int) -> Floats | None:
    if weights is None:
        return None
    weights = check_array(weights, ensure_2d=False, dtype=np.float64, input_name="sample_weight")
    if weights.shape != (rows,):
        raise ValueError(f"sample_weight has the shape {weights.shape}, and X has {rows} rows.")
    if weights.min() < 0 or not weights.any():
        raise ValueError("Sample weights must be 0 or more, with at least one non-zero.")
    return weights


def units_of(groups: Any, rows: int) -> Units | None:
    """A row whose label is missing is a unit of its own."""
    if groups is None:
        return None
    if np.shape(groups) != (rows,):
        raise ValueError(f"groups has the shape {np.shape(groups)}, and X has {rows} rows.")
    keys = pd.factorize(pd.Series(np.asarray(groups)))[0].astype(np.int64)
    if rows > 1 and not keys.any():
        raise ValueError("groups has one value, so the rows would count as a single unit.")
    return Units(None, np.where(keys < 0, -1 - np.arange(rows), keys))


def headings_of(X: Any, scheme: Scheme) -> list[Any]:
    if isinstance(X, pd.DataFrame) and not isinstance(X.columns, pd.RangeIndex):
        return list(X.columns)
    stored = [attribute.name for attribute in scheme.stored if attribute.name != scheme.target]
    if len(stored) == X.shape[1]:
        return stored
    return [f"x{number + 1}" for number in range(X.shape[1])]


def with_quantities(scheme: Scheme, table: Table) -> Scheme:
    """Inference would leave a column of consecutive numbers out as an ID."""
    rest = (column.name for column in table.columns if scheme.find(column.name) is None)
    added = (Attribute(name, Measurement.INTERVAL) for name in rest)
    return replace(scheme, attributes=(*scheme.attributes, *added))


def class_attribute(column: str, classes: NDArray[Any], scheme: Scheme) -> Attribute:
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


def training_cases(cases: Cases) -> TrainingCases:
    """Whole-number weights count as that many rows."""
    training = prepare(cases)
    sums = training.cases.weights
    if cases.weights is None or sums is None or (cases.weights % 1).any() or sums.sum() >= 2**31:
        return training
    return replace(
        training, cases=replace(training.cases, weights=None), counts=sums.astype(np.int64)
    )
