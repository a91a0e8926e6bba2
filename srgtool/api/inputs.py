"""What the functions accept for a table, a scheme and a rule set, and how results are saved."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from srgtool.files import FilePath, write_text
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.scorecard import Scorecard
from srgtool.runtime.workers import Workers
from srgtool.scheme.model import Scheme
from srgtool.table import reader
from srgtool.table.column_edits import joined_table, sifted
from srgtool.table.passes.batches import Batches, open_batches
from srgtool.table.read_options import ReadOptions, RowTest
from srgtool.table.tables import Table

if TYPE_CHECKING:
    from pandas import DataFrame

    from srgtool.rules.model_files import RuleFile
    from srgtool.search.pool import Pool

_LOCAL = Workers()


class ArrowFrame(Protocol):
    """A frame with the Arrow stream interface, as polars, pyarrow and DuckDB have."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


Data: TypeAlias = "DataFrame | ArrowFrame | Table | FilePath"
SchemeLike: TypeAlias = Scheme | Mapping[str, Any] | FilePath | None
RulesLike: TypeAlias = RuleSet | Scorecard | FilePath


def read_table(data: Data, **options: Any) -> Table:
    """A table that any function takes as `data`, for one that needs a word on how to read it.

    The options are the flags of the commands, such as `delimiter=";"`, `sheet="June"`,
    `date_order="dmy"`, `where="age > 17"` and `header_rows=0` for no header.
    """
    reading = _reading(**options)
    if isinstance(data, Table):
        if options.keys() - {"where"}:
            raise TypeError("This table has been read already. Give the options with its path.")
        return data if reading.where is None else joined_table(sifted([data], reading.where))
    if isinstance(data, str | os.PathLike):
        return reader.read_table(data, reading)
    from pandas import DataFrame

    from srgtool.table.sources.data_frames import as_pandas, table_from_frame

    frame = as_pandas(data)
    if not isinstance(frame, DataFrame):
        raise TypeError(f"Expected a DataFrame or a path, not {_kind(data)}.")
    return table_from_frame(frame, options=reading)


def _reading(where: "str | RowTest | None" = None, **options: Any) -> ReadOptions:
    if isinstance(where, str):
        from srgtool.rules.row_filter import RowFilter

        where = RowFilter(where)
    return ReadOptions(**options, where=where)


def as_batches(
    data: "Data | Batches", workers: Workers = _LOCAL, where: "str | RowTest | None" = None
) -> Batches:
    """Files are read in passes, so they need not fit in memory."""
    if isinstance(data, Batches):
        return data
    if isinstance(data, str | os.PathLike):
        return open_batches(data, _reading(where), workers)
    return Batches(read_table(data, where=where), workers)


def as_scheme(scheme: SchemeLike) -> Scheme | None:
    if scheme is None or isinstance(scheme, Scheme):
        return scheme
    if isinstance(scheme, Mapping):
        from srgtool.scheme.document.plain_form import scheme_from_document

        return scheme_from_document({"version": 1, **scheme}, "the scheme")
    if not isinstance(scheme, str | os.PathLike):
        raise TypeError(f"Expected a Scheme, a dict or a path, not {_kind(scheme)}.")
    from srgtool.scheme.document.yaml_form import read_scheme

    return read_scheme(scheme)


def as_rules(rules: RulesLike, scheme: Scheme | None = None) -> RuleSet | Scorecard:
    if isinstance(rules, RuleSet | Scorecard):
        return rules
    return rule_file(rules).model(scheme)


def rule_file(rules: object) -> "RuleFile":
    from srgtool.rules.model_files import RuleFile

    if not isinstance(rules, str | os.PathLike):
        raise TypeError(f"Expected a RuleSet, a Scorecard or a path, not {_kind(rules)}.")
    if isinstance(rules, str) and ("\n" in rules or " THEN " in rules or " ADD " in rules):
        raise TypeError("A string is taken for a path. Pass rules as text to srgtool.parse_rules.")
    return RuleFile.at(rules)


def as_text(value: object) -> str:
    """A column's name or a class as it stands in a table, where Python may have 1 or True."""
    from srgtool.table.sources.typed_values import cell_text

    return value if isinstance(value, str) else cell_text(value)


def as_name(value: object) -> str | None:
    return None if value is None else as_text(value)


def save(result: "RuleSet | Scorecard | Pool | Scheme", path: FilePath) -> None:
    """Write a model or a pool as JSON, or a scheme as YAML, as the commands do."""
    from srgtool.rules.formats.json_form import rules_to_json
    from srgtool.scheme.document.yaml_form import scheme_to_yaml
    from srgtool.search.pool import Pool
    from srgtool.search.pool_format import pool_to_json

    if isinstance(result, RuleSet | Scorecard):
        write_text(path, rules_to_json(result))
    elif isinstance(result, Pool):
        write_text(path, pool_to_json(result))
    elif isinstance(result, Scheme):
        write_text(path, scheme_to_yaml(result))
    else:
        raise TypeError(
            f"Expected a RuleSet, a Scorecard, a Pool or a Scheme, not {_kind(result)}."
        )


def _kind(value: object) -> str:
    return f"{type(value).__module__}.{type(value).__name__}".removeprefix("builtins.")
