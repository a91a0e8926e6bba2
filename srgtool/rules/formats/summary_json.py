"""The "training" key of a model's JSON."""

from typing import Any

from srgtool.errors import InputError
from srgtool.rules.formats.json_checks import number_at, text_at, whole_number
from srgtool.rules.summary import ColumnSummary, NumberSummary, TrainingSummary, ValueSummary
from srgtool.scheme.numerals import tidy


def summary_to_document(summary: TrainingSummary) -> dict[str, Any]:
    columns = [
        {"attribute": name, "gaps": column.gaps, **_column_document(column)}
        for name, column in summary.columns.items()
    ]
    return {"rows": summary.rows, "digest": summary.digest, "attributes": columns}


def _column_document(column: ColumnSummary) -> dict[str, Any]:
    if isinstance(column, ValueSummary):
        counts = {"values": list(column.values), "counts": list(column.values.values())}
        return counts | {"singles": column.singles, "whole": column.whole}
    document: dict[str, Any] = {"edges": list(map(tidy, column.edges))}
    document["counts"] = list(column.counts)
    if column.range:
        document["range"] = list(map(tidy, column.range))
    if column.special:
        document["special"] = [[tidy(code), rows] for code, rows in column.special]
    return document | ({"infinite": column.infinite} if column.infinite else {})


def summary_from_document(document: Any, source: str) -> TrainingSummary:
    try:
        rows = _count(document["rows"], 2**62)
        columns = {
            text_at(entry["attribute"], "attribute", source): _column(entry, rows, source)
            for entry in document["attributes"]
        }
        return TrainingSummary(rows, columns, text_at(document["digest"], "digest", source))
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f'{source}: "training" is damaged.', "Remove that key: no prediction depends on it."
        ) from None


def _column(entry: Any, rows: int, source: str) -> ColumnSummary:
    gaps = _count(entry["gaps"], rows)
    counts = tuple(_count(count, rows - gaps) for count in entry["counts"])
    if "values" in entry:
        names = (text_at(name, "values", source) for name in entry["values"])
        singles = _count(entry["singles"], rows - gaps)
        return ValueSummary(gaps, dict(zip(names, counts, strict=True)), singles, entry["whole"])
    edges = tuple(number_at(edge, "edges", source) for edge in entry["edges"])
    codes = tuple(
        (number_at(c, "special", source), _count(n, rows)) for c, n in entry.get("special", ())
    )
    binned = rows - gaps - sum(count for _, count in codes)
    if len(counts) != len(edges) + 1 or sum(counts) != binned or list(edges) != sorted(edges):
        raise ValueError("the bins do not fit")
    ends = None
    if "range" in entry:
        low, high = (number_at(end, "range", source) for end in entry["range"])
        ends = low, high
    infinite = _count(entry.get("infinite", 0), rows - gaps)
    return NumberSummary(gaps, edges, counts, ends, infinite, codes)


def _count(value: Any, most: int) -> int:
    count = whole_number(value)
    if count is None or not 0 <= count <= most:
        raise ValueError("not a count")
    return count
