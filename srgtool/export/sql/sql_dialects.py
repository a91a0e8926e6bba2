"""All that differs between SQL engines, as templates. The first dialect is what three share."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from srgtool.errors import InputError, quoted

# Printed as they are, these would steer a terminal, pass for a space, or not survive an editor.
_HIDDEN = "\x00-\x1f\x7f-\xa0\u1680\u2000-\u200f\u2028-\u202f\u205f\u2066-\u2069\u3000\ufeff"
_UNWRITABLE = "\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff"
_DECIMAL = "[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?"
_HAS_FIGURES_ONLY = "LTRIM(NULLIF(LTRIM({text}, '+-.'), ''), '0123456789.eE+-') = ''"


def _refuse(characters: str, text: str, cure: str) -> None:
    if found := re.search(f"[{characters}]", text):
        raise InputError(
            f"SQL cannot express the control character U+{ord(found[0]):04X} in {quoted(text)}.",
            cure,
        )


def _doubled(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _shared_literal(text: str) -> str:
    _refuse(_UNWRITABLE, text, "Give --dialect, since each engine has its own escape for it.")
    return _doubled(text)


def _by_code(function: str, joint: str = "||", prefix: str = "") -> Callable[[str], str]:
    """Literals in which a function stands for each hidden character."""

    def literal(text: str) -> str:
        pieces = [
            f"{function}({ord(piece)})" if position % 2 else prefix + _doubled(piece)
            for position, piece in enumerate(re.split(f"([{_HIDDEN}])", text))
            if piece or not text
        ]
        return pieces[0] if len(pieces) == 1 else f"({f' {joint} '.join(pieces)})"

    return literal


def _escaped(text: str) -> str:
    # Spark replaces ${name} in a query before it parses it.
    text = re.sub(r"['\\]", r"\\\g<0>", text)
    return "'" + re.sub(rf"[{_HIDDEN}]|\$(?={{)", lambda m: f"\\u{ord(m[0]):04x}", text) + "'"


def _postgres_literal(text: str) -> str:
    if not re.search(rf"[\\{_HIDDEN}]", text):
        return _doubled(text)
    return "E" + _escaped(text)


def _mysql_literal(text: str) -> str:
    """Whether a backslash is an escape depends on the session's mode. Hexadecimal does not."""
    if re.search(rf"[\\{_HIDDEN}]", text):
        return f"_utf8mb4 X'{text.encode().hex()}'"
    return _doubled(text)


@dataclass(frozen=True)
class SqlDialect:
    engines: str
    quotes: str = '""'  # round a name
    cased_names: bool = False  # "t" and "T" are two columns
    literal: Callable[[str], str] = _shared_literal
    double: str = "DOUBLE PRECISION"
    integer: str = "INTEGER"
    # A column as text that is compared letter for letter.
    text: str = "CAST({column} AS TEXT)"
    stored_text: str = "{column}"  # the same, of a column known to hold text
    flag_text: str | None = None  # where `text` would not spell a stored flag
    date_text: str | None = None  # where `text` would not be ISO
    zoned_text: str | None = None  # where `date_text` would leave out the offset
    utc: str | None = None  # ISO text, with or without an offset, as a timestamp in UTC
    is_text: str | None = None
    # Text as a number, or NULL. `source` is the column itself if the text needed no cleaning.
    number: str = f"CASE WHEN {_HAS_FIGURES_ONLY} THEN CAST({{source}} AS DOUBLE PRECISION) END"
    stored_number: str = "NULLIF(CAST({column} AS DOUBLE PRECISION), 'NaN')"
    reads_infinity: bool = False
    trim: str = "TRIM({text}, {characters})"
    trim_start: str = "LTRIM({text}, {characters})"
    substring: str = "SUBSTR"
    concat: str = "||"  # an operator, or else a function
    remainder: str = "{0} % {1}"
    contains: str = "REPLACE({text}, {part}, '') <> {text}"
    greatest: str | None = None

    def name(self, text: str) -> str:
        _refuse(_UNWRITABLE, text, "Rename the column, or use --format python.")
        if self is DIALECTS["bigquery"]:
            return "`" + _escaped(text)[1:-1].replace("`", "\\`") + "`"
        if self is DIALECTS["spark"] and "${" in text:
            raise InputError(
                f"Spark would take part of the name {quoted(text)} for a variable.",
                "Rename the column, or use --format python.",
            )
        start, end = self.quotes[0], self.quotes[1]
        return start + text.replace(end, 2 * end) + end

    def string(self, text: str) -> str:
        _refuse("\x00\ud800-\udfff", text, "Remove it from the table, or use --format python.")
        return self.literal(text)


SHARED = SqlDialect("SQLite, DuckDB and PostgreSQL")

DIALECTS = {
    "sqlite": SqlDialect(
        "SQLite",
        # In double quotes, a name that is no column would pass for a string.
        quotes="``",
        literal=_by_code("CHAR"),
        double="REAL",
        is_text="TYPEOF({column}) = 'text'",
        number=(
            "CASE WHEN TYPEOF({column}) = 'real' THEN {column} "
            f"WHEN {_HAS_FIGURES_ONLY} THEN CAST({{text}} AS REAL) END"
        ),
        stored_number="{column}",
        contains="INSTR({text}, {part}) > 0",
        greatest="MAX",
    ),
    "duckdb": SqlDialect(
        "DuckDB",
        literal=_by_code("CHR"),
        double="DOUBLE",
        utc=(
            "CASE WHEN REGEXP_MATCHES({text}, ':.*[-+Z]') "
            "THEN CAST(REGEXP_REPLACE({text}, '(:..) ?(?:UTC|GMT)?([-+Z])', '\\1\\2') "
            "AS TIMESTAMPTZ) AT TIME ZONE 'UTC' ELSE CAST({text} AS TIMESTAMP) END"
        ),
        is_text="TYPEOF({column}) = 'VARCHAR'",
        number="NULLIF(TRY_CAST({text} AS DOUBLE), 'NaN')",
        stored_number="NULLIF(CAST({column} AS DOUBLE), 'NaN')",
        reads_infinity=True,
        contains="STRPOS({text}, {part}) > 0",
        greatest="GREATEST",
    ),
    "postgres": SqlDialect(
        "PostgreSQL",
        cased_names=True,
        literal=_postgres_literal,
        date_text="(TO_JSONB({column}) #>> '{{}}')",  # whatever the DateStyle
        utc=(
            "CASE WHEN {text} ~ ':.*[-+]' THEN CAST(REGEXP_REPLACE({text}, 'UTC|GMT', '') "
            "AS TIMESTAMPTZ) AT TIME ZONE 'UTC' ELSE CAST({text} AS TIMESTAMP) END"
        ),
        is_text="JSONB_TYPEOF(TO_JSONB({column})) = 'string'",
        number=(
            f"CASE WHEN {{text}} ~* '^({_DECIMAL}|[-+]?inf(inity)?)$' "
            "THEN CAST({text} AS DOUBLE PRECISION) END"
        ),
        reads_infinity=True,
        trim="BTRIM({text}, {characters})",
        contains="STRPOS({text}, {part}) > 0",
        greatest="GREATEST",
    ),
    "mysql": SqlDialect(
        "MySQL and MariaDB",
        quotes="``",
        literal=_mysql_literal,
        double="DOUBLE",
        integer="SIGNED",
        text="CONVERT({column} USING utf8mb4) COLLATE utf8mb4_bin",
        stored_text="CONVERT({column} USING utf8mb4) COLLATE utf8mb4_bin",
        # A BIT(1) is a byte.
        flag_text=(
            "CASE HEX({column}) WHEN '1' THEN '1' WHEN '0' THEN '0' "
            "ELSE CONVERT({column} USING utf8mb4) END COLLATE utf8mb4_bin"
        ),
        is_text="CHARSET({column}) <> 'binary'",
        number=f"CASE WHEN {{text}} REGEXP '^{_DECIMAL}$' THEN CAST({{text}} AS DOUBLE) END",
        stored_number="{column}",
        trim="REGEXP_REPLACE({text}, {at_both_ends}, '')",
        trim_start="REGEXP_REPLACE({text}, {at_start}, '')",
        concat="CONCAT",
        contains="INSTR({text}, {part}) > 0",
        greatest="GREATEST",
    ),
    "spark": SqlDialect(
        "Spark",
        quotes="``",
        literal=_escaped,
        double="DOUBLE",
        text="CAST({column} AS STRING)",
        zoned_text=(
            "IF(TYPEOF({column}) = 'timestamp', DATE_FORMAT(TRY_CAST({column} AS TIMESTAMP), "
            "'yyyy-MM-dd HH:mm:ss.SSSSSSXXX'), CAST({column} AS STRING))"
        ),
        is_text="TYPEOF({column}) = 'string'",
        number="NANVL(TRY_CAST({text} AS DOUBLE), NULL)",
        stored_number="NANVL(CAST({column} AS DOUBLE), NULL)",
        reads_infinity=True,
        trim="TRIM(BOTH {characters} FROM {text})",
        trim_start="TRIM(LEADING {characters} FROM {text})",
        contains="INSTR({text}, {part}) > 0",
        greatest="GREATEST",
    ),
    "bigquery": SqlDialect(
        "BigQuery",
        literal=_escaped,
        double="FLOAT64",
        integer="INT64",
        text="CAST({column} AS STRING)",
        is_text="TYPEOF({column}) = 'STRING'",
        number="SAFE_CAST(REPLACE(LOWER({text}), 'nan', '') AS FLOAT64)",
        stored_number="IF(IS_NAN({column}), NULL, {column})",
        reads_infinity=True,
        remainder="MOD(CAST({0} AS INT64), {1})",
        contains="STRPOS({text}, {part}) > 0",
        greatest="GREATEST",
    ),
    "snowflake": SqlDialect(
        "Snowflake",
        cased_names=True,
        literal=_escaped,
        double="DOUBLE",
        text="CAST({column} AS VARCHAR)",
        is_text="IS_VARCHAR(TO_VARIANT({column}))",
        # The text of a float may have fewer digits than the float.
        number=(
            "NULLIF(COALESCE(AS_DOUBLE(TO_VARIANT({column})), TRY_TO_DOUBLE({text})), "
            "CAST('NaN' AS DOUBLE))"
        ),
        stored_number="NULLIF(CAST({column} AS DOUBLE), CAST('NaN' AS DOUBLE))",
        contains="CONTAINS({text}, {part})",
        greatest="GREATEST",
    ),
    "tsql": SqlDialect(
        "SQL Server",
        quotes="[]",
        literal=_by_code("NCHAR", "+", "N"),
        double="FLOAT",
        # Style 126 gives dates as ISO, and floats with 16 digits where the default has 6.
        text="CONVERT(NVARCHAR(4000), {column}, 126) COLLATE Latin1_General_100_BIN2",
        stored_text="{column} COLLATE Latin1_General_100_BIN2",
        is_text="CAST(SQL_VARIANT_PROPERTY({column}, 'BaseType') AS VARCHAR(20)) LIKE '%char'",
        number="CASE WHEN {text} LIKE '%[0-9]%' THEN TRY_CAST({text} AS FLOAT) END",
        stored_number="{column}",
        trim="TRIM({characters} FROM {text})",
        substring="SUBSTRING",
        concat="+",
        contains="CHARINDEX({part}, {text}) > 0",
        greatest="GREATEST",
    ),
}
