"""The JSON form of a pool, which pool.schema.json describes."""

import base64
import json
import os
import zlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import InputError, SrgError, UsageError, quoted
from srgtool.files import FilePath, read_text, source_name
from srgtool.notes import muted, warn
from srgtool.rules.binding.checked_clauses import resolve_rules
from srgtool.rules.formats.json_checks import check_format, parse_json
from srgtool.rules.formats.json_form import (
    rule_from_document,
    rule_to_document,
    rules_from_document,
)
from srgtool.rules.ruleset import RuleSet
from srgtool.runtime.workers import Workers
from srgtool.scheme.apply.learning_sample import WholeTable
from srgtool.scheme.cases import MISSING, Cases, Categories, Numbers, Sampling, TypedColumn, Units
from srgtool.scheme.document.plain_form import scheme_from_document, scheme_to_document
from srgtool.scheme.measurement import WORDED, Measurement
from srgtool.scheme.model import Scheme
from srgtool.search.pool import Pool, options_to_document
from srgtool.table.passes.batches import Batches, open_batches
from srgtool.table.read_options import ReadOptions
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.training_cases import TrainingCases, training_of

MOST_CELLS = 1_000_000_000
_WHOLE = ("int8", "int16", "int32", "int64")
_TYPES = (*_WHOLE, "float64")
FORMAT, VERSION = "srg-pool", 3
LARGEST_FILE = 1 << 30

_OPTION_TYPES: dict[str, type | tuple[type, ...]] = {
    "algorithm": str, "class": str, "min_precision": list, "min_coverage": (int, float),
    "max_clauses": int, "groups": str, "group_size": int, "group_count": int, "from_rules": dict,
    "prune": str, "around": int, "strategy": str, "class_weight": (str, dict), "keep": dict,
    "seed": int, "model": str, "max_rules": int, "min_cases": int, "negation": bool,
    "monotone": dict, "weight": str, "ignore": list, "only": list, "types": dict,
}  # fmt: skip
_VERSION_3_OPTIONS: dict[str, type | tuple[type, ...]] = {
    "min_recall": (int, float), "allow_empty": bool, "refit": bool, "pdo": (int, float),
    "base": list, "derive": list, "special": list, "where": str, "group_by": str,
    "independent": bool, "keep_outliers": bool,
}  # fmt: skip
_OPTION_TYPES |= _VERSION_3_OPTIONS


def pool_to_json(pool: Pool) -> str:
    """One line a key and one line a rule, so that a pool can be read with a pager or grep."""
    scheme = pool.training.cases.scheme
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "target": scheme.target,
        "options": options_to_document(pool.options),
        "search": dict(pool.search),
        "rules": [rule_to_document(rule) for rule in pool.rules],
        "scheme": scheme_to_document(scheme),
        "vouched": sorted(pool.training.cases.vouched),
        "stated": sorted(pool.training.cases.stated),
        "cases": _pack_training(pool.training),
    }
    if table := _table_document(pool.training):
        document["table"] = table
    if not _needs_version_3(document):
        document["version"] = 2
    lines = []
    for key, value in document.items():
        if key == "rules" and pool.rules:
            text = "[\n    " + ",\n    ".join(map(json.dumps, value)) + "\n  ]"
        else:
            text = json.dumps(value)
        lines.append(f'  "{key}": {text}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _needs_version_3(document: Mapping[str, Any]) -> bool:
    options = document["options"]
    return bool(
        "units" in document["cases"]
        or document["scheme"]["version"] > 2
        or document.get("table", {}).get("reading", {}).keys() & {"where", "skip_bad_rows"}
        or options.get("model") == "auto"
        or not options.keys().isdisjoint(_VERSION_3_OPTIONS)
    )


def read_pool(path: FilePath, workers: Workers | None = None) -> Pool:
    """With `workers`, a pool that holds a sample is joined to its table, for them to read."""
    return pool_from_json(read_text(path, "a pool", LARGEST_FILE), source_name(path), workers)


def pool_from_json(text: str, source: str = "the pool", workers: Workers | None = None) -> Pool:
    if not text.lstrip().startswith("{"):
        raise InputError(
            f"{source} is not a pool: it is not JSON.",
            "`srg mine` makes a pool from a table, and `srg fit` makes rules in one step.",
        )
    document = parse_json(text, source)
    check_format(document, FORMAT, VERSION, source)
    try:
        pool = _pool(document, source)
        return pool if workers is None else _with_table(pool, document.get("table"), workers)
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        if isinstance(error, SrgError) and not isinstance(error, UsageError):
            raise
        raise InputError(
            f"{source} is a damaged pool: {_fault(error)}.", "Run `srg mine` again."
        ) from None


def _fault(error: Exception) -> str:
    if isinstance(error, KeyError):
        return f"{error} is absent"
    if isinstance(error, ValueError):
        return str(error).splitlines()[0].rstrip(".")
    return "a value is of the wrong kind"


def _pool(document: Mapping[str, Any], source: str) -> Pool:
    scheme = scheme_from_document(document["scheme"], source)
    training = _unpack_training(document["cases"], scheme, source)
    vouched = frozenset(document.get("vouched", ()))
    stated = frozenset(document.get("stated", vouched))
    training = replace(training, cases=replace(training.cases, vouched=vouched, stated=stated))
    rules = tuple(
        rule_from_document(rule, f"{source}, rule {number}")
        for number, rule in enumerate(document["rules"], 1)
    )
    rules = resolve_rules(RuleSet(scheme.target, rules), scheme).rules
    for label in {rule.label for rule in rules}:
        training.class_number(label)
    for name in RuleSet(None, rules).attributes:
        if name not in training.cases.attributes:
            raise ValueError(f"a rule tests {name!r}, which its cases lack")
    search = dict(document.get("search", {}))
    return Pool(rules, training, _options(document["options"], source), search)


def _options(document: Mapping[str, Any], source: str) -> MiningOptions:
    values: dict[str, Any] = {}
    for key, value in document.items():
        if value is None:
            continue
        if not isinstance(value, _OPTION_TYPES.get(key, ())):
            raise ValueError(f"the option {key!r} is unknown, or of the wrong kind")
        if key in ("keep", "from_rules"):
            value = rules_from_document(value, source)
        values["target_class" if key == "class" else key] = value
    if values.get("algorithm") != "srg3":
        values.pop("group_count", None)  # version 1 may have it where it had no effect
    return MiningOptions(**values)


def _table_document(training: TrainingCases) -> dict[str, Any] | None:
    """A pool that holds a sample names its table, so that `select` counts every row like `fit`."""
    if (whole := training.whole) is None or (path := whole.batches.path) is None:
        return None
    options = vars(whole.batches.first.options) | {"where": None}
    options["skip_bad_rows"] = options["skip_bad_rows"] or None  # which version 2 lacks
    if (where := whole.batches.first.options.where) is not None:
        options["where"] = where.text
    return {
        "path": os.path.abspath(path),
        "rows": whole.rows,
        "bytes": _size(whole.batches),
        "checksum": whole.batches.checksum(),
        "reading": {name: value for name, value in options.items() if value is not None},
    }


def _with_table(pool: Pool, document: Mapping[str, Any] | None, workers: Workers) -> Pool:
    cases = pool.training.cases
    if not (cases.sampling and document and (batches := _opened(document, pool, workers))):
        return pool
    whole = WholeTable.behind(cases, batches, pool.options.weight, int(document["rows"]))
    cases = replace(cases, sampling=replace(cases.sampling, whole=whole))
    return replace(pool, training=replace(pool.training, cases=cases))


def _opened(document: Mapping[str, Any], pool: Pool, workers: Workers) -> Batches | None:
    path, reading = document["path"], dict(document["reading"])
    if "where" in reading:
        from srgtool.rules.row_filter import RowFilter

        scheme = pool.training.cases.scheme
        reading["where"] = RowFilter(reading["where"], scheme, pool.options.derive)
    options = ReadOptions(**reading)
    # A pipe or a device might never end.
    stored = os.path.isfile(path) or os.path.isdir(path)
    if not os.path.isabs(path) or (os.path.exists(path) and not stored):
        return None
    try:
        with muted():
            batches = open_batches(path, options, workers)
    except SrgError:
        return None
    if not batches.path:
        return None
    checksum = document.get("checksum")
    if _size(batches) == document["bytes"] and checksum in (None, batches.checksum()):
        return batches
    warn(
        f"{path} has changed since the pool was mined, so only the pool's sample of it is used.\n"
        "Run `srg mine` again to learn from the table as it is."
    )
    return None


def _size(batches: Batches) -> int:
    return sum(map(os.path.getsize, [part.path for part in batches.parts] or [batches.path or ""]))


def _pack_training(training: TrainingCases) -> dict[str, Any]:
    """Each column is deflated bytes in base 64."""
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


def _unpack_training(packed: Mapping[str, Any], scheme: Scheme, source: str) -> TrainingCases:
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
