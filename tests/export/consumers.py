"""The real programs that run each export. Each takes its text and raw columns."""

import functools
import json
import os
import shutil
import sqlite3

import duckdb
import pyarrow as pa
import pytest


def _quoted(name):
    return '"' + name.replace('"', '""') + '"'


def rows_of(columns):
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def in_sqlite(sql, columns):
    kinds = {n: "TEXT" if str in map(type, cells) else "REAL" for n, cells in columns.items()}
    database = sqlite3.connect(":memory:")
    database.execute(f"CREATE TABLE t ({', '.join(f'{_quoted(n)} {kinds[n]}' for n in columns)})")
    marks = ", ".join("?" * len(columns))
    database.executemany(f"INSERT INTO t VALUES ({marks})", zip(*columns.values(), strict=True))
    found = [label for (label,) in database.execute(f"SELECT {sql} FROM t ORDER BY rowid")]
    database.close()
    return found


@functools.cache
def _duckdb():
    return duckdb.connect(config={"threads": 1})


def in_duckdb(sql, columns):
    _duckdb().register("t", pa.table(columns))
    return [label for (label,) in _duckdb().execute(f"SELECT {sql} FROM t").fetchall()]


def in_python(code, columns):
    names = {}
    exec(code, names)
    return [names["predict"](row) for row in rows_of(columns)]


def in_pypmml(pmml, columns):
    if shutil.which("java") is None:
        stop = pytest.fail if os.environ.get("SRG_REQUIRE_ALL") else pytest.skip
        stop("pypmml needs Java")
    from pypmml import Model

    scored = json.loads(Model.fromString(pmml).predict(json.dumps(rows_of(columns))))
    return [next(v for k, v in row.items() if k.startswith("predicted")) for row in scored]
