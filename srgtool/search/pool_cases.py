"""A pool's training cases as JSON values: each column is deflated bytes in base 64."""

import base64
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import quoted
from srgtool.scheme.cases import MISSING, Cases, Categories, Numbers, Sampling, TypedColumn, Units
from srgtool.scheme.measurement import WORDED, Measurement
from srgtool.scheme.model import Scheme
from srgtool.training.rows.training_cases import TrainingCases, training_of

MOST_CELLS = 1_000_000_000
_WHOLE = ("int8", "int16", "int32", "int64")
_TYPES = (*_WHOLE, "float64")


def pack_training(training: TrainingCases) -> dict[str, Any]:
    cases = training.cases
    columns = []
    for name, column in cases.columns.items():
        if isinstance(column, Categories):
            columns.append({"name": name, "levels": list(column.levels), **_pack(column.codes)})
        else:
            columns.append({"name": name, **_pack(column.written)})
    packed = {"distinct": cases.rows, "counts": _pack(training.counts), "columns": columns}
    if cases.sampling is not None:
        packed["drawn"] = _pack(training.drawn)
    if (units := cases.units) is not None:
        packed["units"] = {"column": units.column, "guessed": units.guessed, **_pack(units.keys)}
    return packed if cases.weights is None else {**packed, "weights": _pack(cases.weights)}


def unpack_training(packed: Mapping[str, Any], scheme: Scheme, source: str) -> TrainingCases:
    """Raises ValueError, TypeError or KeyError if `packed` is damaged."""
    rows = packed["distinct"]
    if type(rows) is not int or not 0 < rows * (len(packed["columns"]) + 1) <= MOST_CELLS:
        raise ValueError(f"it must hold between 1 and {MOST_CELLS:,} cells")
    columns = {entry["name"]: _column(entry, scheme, rows) for entry in packed["columns"]}
    counts = _unpack(packed["counts"], rows, _WHOLE).astype(np.int64)
    weights = None
    if "weights" in packed:
        weights = _unpack(packed["weights"], rows, _TYPES).astype(np.float64)
        if not (np.isfinite(weights).all() and weights.min() > 0):
            raise ValueError("a weight is not above 0")
    if counts.min() < 1 or counts.max() > MOST_CELLS:
        raise ValueError("a count is out of range")
    sampling = None
    if "drawn" in packed:
        sampling = Sampling(counts, _unpack(packed["drawn"], rows, _WHOLE).astype(np.int64))
        if sampling.drawn.min() < 1 or (sampling.drawn > counts).any():
            raise ValueError("a count of drawn rows is out of range")
    units = None
    if (entry := packed.get("units")) is not None:
        if not isinstance(entry["column"], str | None):
            raise ValueError("the column of the units has no name")
        keys = _unpack(entry, rows, _WHOLE).astype(np.int64)
        units = Units(entry["column"], keys, bool(entry["guessed"]))
    cases = Cases(scheme, columns, rows, source, weights, sampling=sampling, units=units)
    if (target := cases.target or cases.quantity) is None or target.missing.any():
        raise ValueError("some cases have no class")
    return training_of(cases, counts)


def _column(entry: Mapping[str, Any], scheme: Scheme, rows: int) -> TypedColumn:
    attribute = scheme.find(entry["name"])
    if attribute is None or attribute.name != entry["name"] or attribute.type is Measurement.IGNORE:
        raise ValueError(f"its scheme lacks {quoted(entry['name'])}")
    if attribute.measured not in WORDED:
        values = _unpack(entry, rows, _TYPES).astype(np.float64)
        if np.isinf(values).any() and (attribute.period or attribute.name == scheme.target):
            raise ValueError(f"{quoted(attribute.name)} has an infinite number")
        return Numbers.of(attribute, values)
    levels, codes = tuple(entry["levels"]), _unpack(entry, rows, _WHOLE)
    named = all(isinstance(level, str) for level in levels)
    if not named or levels[: len(attribute.levels)] != attribute.levels:
        raise ValueError(f"the values of {quoted(attribute.name)} are not the scheme's")
    if codes.min() < MISSING or codes.max() >= len(levels):
        raise ValueError(f"{quoted(attribute.name)} has a code out of range")
    return Categories(attribute, levels, codes.astype(np.min_scalar_type(-len(levels) - 2)))


def _pack(array: NDArray[Any]) -> dict[str, str]:
    kind = "float64"
    reach = np.abs(array, dtype=np.float64).max()
    if array.dtype.kind != "f" or (reach < 2**53 and (array == np.rint(array)).all()):
        kind = next((name for name in _WHOLE if reach <= np.iinfo(name).max), "int64")
    data = array.astype(np.dtype(kind).newbyteorder("<")).tobytes()
    return {"type": kind, "data": base64.b64encode(zlib.compress(data, 3)).decode()}


def _unpack(entry: Mapping[str, Any], rows: int, types: tuple[str, ...]) -> NDArray[Any]:
    if entry["type"] not in types:
        raise ValueError("a column has an unknown type")
    kind = np.dtype(entry["type"]).newbyteorder("<")
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(base64.b64decode(entry["data"]), rows * kind.itemsize + 1)
    except (zlib.error, ValueError):
        data = b""
    if len(data) != rows * kind.itemsize or not inflater.eof:
        raise ValueError("a column does not unpack")
    return np.frombuffer(data, kind)
