"""A pool that holds a sample names its table, so that `select` counts every row like `fit`."""

import os
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from srgtool.errors import SrgError
from srgtool.notes import muted
from srgtool.runtime.workers import Workers
from srgtool.scheme.apply.learning_sample import WholeTable
from srgtool.search.pool import Pool
from srgtool.table.passes.batches import Batches, open_batches
from srgtool.table.read_options import ReadOptions


def table_document(whole: WholeTable | None) -> dict[str, Any] | None:
    if whole is None or (path := whole.batches.path) is None:
        return None
    options = asdict(whole.batches.first.options)
    return {
        "path": os.path.abspath(path),
        "rows": whole.rows,
        "bytes": _size(whole.batches),
        "reading": {name: value for name, value in options.items() if value is not None},
    }


def with_table(pool: Pool, document: Mapping[str, Any] | None, workers: Workers) -> Pool:
    cases = pool.training.cases
    if cases.sampling is None or document is None:
        return pool
    if (batches := _opened(document, workers)) is None:
        return pool
    whole = WholeTable.behind(cases, batches, pool.options.weight, int(document["rows"]))
    cases = replace(cases, sampling=replace(cases.sampling, whole=whole))
    return replace(pool, training=replace(pool.training, cases=cases))


def _opened(document: Mapping[str, Any], workers: Workers) -> Batches | None:
    path, options = document["path"], ReadOptions(**document["reading"])
    # A pipe or a device might never end.
    if not os.path.isabs(path) or (os.path.exists(path) and not _is_stored(path)):
        return None
    try:
        with muted():
            batches = open_batches(path, options, workers)
    except SrgError:
        return None
    return batches if batches.path and _size(batches) == document["bytes"] else None


def _is_stored(path: str) -> bool:
    return os.path.isfile(path) or os.path.isdir(path)


def _size(batches: Batches) -> int:
    return sum(map(os.path.getsize, [part.path for part in batches.parts] or [batches.path or ""]))
