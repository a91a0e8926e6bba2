"""Values with names, so that SQL works each out once."""

import re
from collections.abc import Iterable
from itertools import accumulate

from srgtool.export.sql.sql_dialects import SqlDialect

_LONGEST_SQL, _DEEPEST = 100_000, 20
_QUOTED = r"""/\*.*?\*/|'[^']*'|"[^"]*"|`[^`]*`|\[[^]]*]"""
_LONGEST_NAME = 56  # bytes. PostgreSQL cuts a name off at 63.
# No table has more rows. A query with a limit and an offset is not merged into its user.
_FENCE = f"\nLIMIT {10**18} OFFSET 0"


class Steps:
    """A SELECT cannot use its own columns, so each value stands one step after those it needs."""

    def __init__(self, dialect: SqlDialect, columns: Iterable[str], is_long: bool) -> None:
        """Fences cost the use of the table's indexes, so only a model that `is_long` has them."""
        self.dialect = dialect
        self._fence = _FENCE if is_long and dialect.merges else ""
        self._taken = {name.casefold() for name in columns}
        self._names: dict[str, str] = {}  # by their SQL
        self._steps: list[dict[str, str]] = []

    def name(self, wanted: str, sql: str) -> str:
        if sql in self._names.values():
            return sql
        if sql not in self._names:
            name = self._names[sql] = self._free_name(wanted)
            used = (n for n, step in enumerate(self._steps, 1) if any(e in sql for e in step))
            position = max(used, default=0)
            if position == len(self._steps):
                self._steps.append({})
            self._steps[position][name] = sql
        return self._names[sql]

    def _free_name(self, wanted: str) -> str:
        words = "srg_" + "_".join(re.findall(r"\w+", re.sub("[^\0-\uffff]", "", wanted)))
        stem = name = words.encode()[:_LONGEST_NAME].decode(errors="ignore")
        number = 1
        while name.casefold() in self._taken:
            number += 1
            name = f"{stem}_{number}"
        self._taken.add(name.casefold())
        return self.dialect.name(name)

    def _with(self, table: str | None) -> tuple[str, str | None]:
        """A WITH clause, and the name of its last step."""
        parts, source = [], table
        for number, step in enumerate(self._steps, 1):
            select = _select(step, source) + self._fence
            source = f"srg_step_{number}"
            parts.append(f"{source} AS (\n{_indented(select)}\n)")
        return f"WITH {', '.join(parts)}\n" if parts else "", source

    def query(self, table: str, results: dict[str, str]) -> str:
        start, source = self._with(table)
        return start + _select(results, source)

    def expression(self, value: str) -> str:
        """A subquery that gives `value` for the row of the query round it."""
        start, source = "", None
        if self.dialect.subquery == "with":
            start, source = self._with(None)
        else:
            for number, step in enumerate(self._steps, 1):
                source = f"(\n{_select(step, source)}\n) AS srg_step_{number}"
        return f"({start}SELECT {value}\nFROM {source})" if source else value


def is_unwieldy(sql: str) -> bool:
    """Whether engines would be slow to plan it, or SQLite's parser would run out of stack."""
    marks = re.findall(r"[()]|\bCASE\b|\bEND\b", re.sub(_QUOTED, "", sql))
    depths = accumulate(1 if mark in ("(", "CASE") else -1 for mark in marks)
    return len(sql) > _LONGEST_SQL or max(depths, default=0) > _DEEPEST


def _select(values: dict[str, str], source: str | None) -> str:
    columns = _indented(",\n".join(f"{sql} AS {name}" for name, sql in values.items()))
    return f"SELECT *,\n{columns}\nFROM {source}" if source else f"SELECT\n{columns}"


def _indented(sql: str) -> str:
    """A line break inside a string or a name must stay as it is."""
    return "  " + re.sub(f"{_QUOTED}|\n", lambda m: "\n  " if m[0] == "\n" else m[0], sql)
