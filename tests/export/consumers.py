"""The real programs that run each export.

Each takes a model and columns, and gives one dict of results a row. A column is a list of cells:
text as a file has it, or values with a type. `types` may name the SQL type of a column.
"""

import sqlite3
from datetime import UTC, date, datetime, time
from decimal import Decimal

import pandas as pd

from srgtool.api.show import show
from tests.export.random_models import roughly
from tests.export.servers import program

# Java's optimising compiler would cost more time than it saves.
_QUICK_START = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]


def rows_of(columns):
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def sql_type(cells):
    cell = next((cell for cell in cells if cell is not None), "")
    if isinstance(cell, datetime):
        return "TIMESTAMPTZ" if cell.tzinfo else "TIMESTAMP"
    kinds = {bool: "BOOLEAN", int: "INTEGER", Decimal: "DECIMAL(12, 3)", date: "DATE", str: "TEXT"}
    kinds[time] = "TIME"
    return kinds.get(type(cell), "DOUBLE PRECISION")


class Consumer:
    form = "sql"
    options = {}  # noqa: RUF012

    def results(self, model, columns, **options):
        return self.run(show(model, self.form, **self.options, **options), columns)

    def predictions(self, model, columns, **options):
        return [row["prediction"] for row in self.results(model, columns, **options)]


class Database(Consumer):
    """Set up as far from the defaults as the SQL should bear."""

    quote, mark, types = '"', "?", {}

    def __init__(self, connection, dialect):
        self.cursor, self.options = connection.cursor(), {"dialect": dialect}
        self.table, self.loaded = f"cells_{dialect or 'shared'}", None

    def results(self, model, columns, **options):
        """The expression and the whole query must agree."""
        results = super().results(model, columns, **options)
        whole = super().results(model, columns, table=self.table, **options)
        assert [[*row.values()] for row in whole] == [[*map(roughly, r.values())] for r in results]
        return results

    def name(self, text):
        return self.quote + text.replace(self.quote, 2 * self.quote) + self.quote

    def stored(self, cell):
        return cell

    def load(self, columns):
        kinds = (self.types.get(kind, kind) for kind in map(sql_type, columns.values()))
        fields = ", ".join(f"{self.name(n)} {kind}" for n, kind in zip(columns, kinds, strict=True))
        self.cursor.execute(f"DROP TABLE IF EXISTS {self.table}")
        self.cursor.execute(f"CREATE TEMPORARY TABLE {self.table} (place INTEGER, {fields})")
        rows = [
            (place, *map(self.stored, row.values())) for place, row in enumerate(rows_of(columns))
        ]
        marks = ", ".join([f"({', '.join([self.mark] * (len(columns) + 1))})"] * len(rows))
        self.cursor.execute(
            f"INSERT INTO {self.table} VALUES {marks}", [c for r in rows for c in r]
        )

    def select(self, query):
        self.cursor.execute(query)
        return [each[0] for each in self.cursor.description], self.cursor.fetchall()

    def run(self, sql, columns):
        if columns is not self.loaded:
            self.loaded = None
            self.load(columns)
            self.loaded = columns
        is_whole = sql.startswith(("WITH ", "SELECT "))
        names, rows = self.select(
            f"{sql} ORDER BY place"
            if is_whole
            else f"SELECT {sql} FROM {self.table} ORDER BY place"
        )
        names = ["prediction"] if len(names) == 1 else names
        plain = ([float(v) if isinstance(v, Decimal) else v for v in row] for row in rows)
        results = [n for n in names if n not in ("place", *columns) and not n.startswith("srg_")]
        return [{name: row[names.index(name)] for name in results} for row in plain]


class Sqlite(Database):
    def __init__(self, dialect):
        super().__init__(sqlite3.connect(":memory:"), dialect)

    def stored(self, cell):
        return str(cell) if isinstance(cell, date | time | Decimal) else cell


class DuckDb(Database):
    def __init__(self, dialect):
        import duckdb

        super().__init__(duckdb.connect(config={"threads": 1}), dialect)
        self.cursor.execute(f"SET TimeZone = '{'Asia/Kathmandu' if dialect else 'UTC'}'")


class Postgres(Database):
    mark = "%s"

    def select(self, query):
        zone, style = ("Asia/Kathmandu", "SQL, DMY") if self.options["dialect"] else ("UTC", "ISO")
        self.cursor.execute(f"SET TimeZone = '{zone}'; SET DateStyle = '{style}'")
        return super().select(query)


class MariaDb(Database):
    quote, mark = "`", "%s"
    types = {"TIMESTAMP": "DATETIME(6)", "TIMESTAMPTZ": "DATETIME(6)"}  # noqa: RUF012

    def stored(self, cell):
        """It has no NaN and no infinity, and keeps no offsets."""
        if isinstance(cell, float):
            return None if cell != cell else max(-1e308, min(cell, 1e308))
        return cell.astimezone(UTC) if isinstance(cell, datetime) and cell.tzinfo else cell


class Spark(Database):
    quote = "`"
    types = {  # noqa: RUF012
        "TEXT": "STRING",
        "DOUBLE PRECISION": "DOUBLE",
        "TIMESTAMP": "TIMESTAMP_NTZ",
        "TIMESTAMPTZ": "TIMESTAMP",
    }

    def __init__(self, session):
        self.session, self.options = session, {"dialect": "spark"}
        self.table, self.loaded = "cells", None

    def load(self, columns):
        kinds = (self.types.get(kind, kind) for kind in map(sql_type, columns.values()))
        fields = ", ".join(f"{self.name(n)} {kind}" for n, kind in zip(columns, kinds, strict=True))
        rows = [(place, *row.values()) for place, row in enumerate(rows_of(columns))]
        frame = self.session.createDataFrame(rows, f"place INT, {fields}")
        frame.coalesce(1).localCheckpoint().createOrReplaceTempView(self.table)

    def select(self, query):
        frame = self.session.sql(query)
        return frame.columns, frame.collect()


class Python(Consumer):
    form = "python"

    def run(self, code, columns):
        names = {}
        exec(code, names)
        results = map(names["predict"], rows_of(columns))
        return [each if isinstance(each, dict) else {"prediction": each} for each in results]


class Jpmml(Consumer):
    form = "pmml"

    def __init__(self):
        program("java")
        from jpmml_evaluator.py4j import Py4JBackend

        # In a process of its own, since other tests fork.
        self.backend = Py4JBackend(_gateway())

    def close(self):
        self.backend.gateway.shutdown()

    def run(self, pmml, columns):
        from jpmml_evaluator import make_evaluator

        evaluator = make_evaluator(pmml.encode(), self.backend).verify()
        # Java gets no dates or decimals from Python, only their text.
        cells = {
            name: [
                str(cell) if isinstance(cell, date | time | Decimal) else cell for cell in column
            ]
            for name, column in columns.items()
        }
        frame = pd.DataFrame(cells, dtype=object)
        scored, errors = evaluator.evaluateAll(frame, error_col=None, parallelism=1)
        assert errors is None, errors.dropna().iloc[0]
        if scored.shape[1] <= 1:
            scored = scored.set_axis(["prediction"], axis=1)
        else:
            scored = scored.iloc[:, 1:]  # without the target itself
        return scored.astype(object).where(scored.notna(), None).to_dict("records")


class PyPmml(Consumer):
    form = "pmml"

    def __init__(self):
        program("java")
        from pypmml import PMMLContext

        PMMLContext.getOrCreate(java_opts=_QUICK_START)

    def close(self):
        from pypmml import Model

        Model.close()

    def run(self, pmml, columns):
        from pypmml import Model

        model = Model.fromBytes(pmml.encode())
        return [dict(model.predict(row)) for row in rows_of(columns)]


def _gateway():
    from jpmml_evaluator import _classpath
    from py4j.java_gateway import JavaGateway

    return JavaGateway.launch_gateway(
        classpath=":".join(_classpath([])),
        javaopts=_QUICK_START,
        die_on_exit=True,
    )
