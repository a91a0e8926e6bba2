"""All that differs between SQL engines, as templates. The first dialect is what three share."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from srgtool.errors import InputError, quoted
from srgtool.scheme.numerals import number_text

# Printed as they are, these would steer a terminal, pass for a space, or not survive an editor.
_HIDDEN = "\x00-\x1f\x7f-\xa0\u1680\u2000-\u200f\u2028-\u202f\u205f\u2066-\u2069\u3000\ufeff"
_UNWRITABLE = "\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff"
_EXACT_DIGITS = 15
_DECIMAL = "[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?"
_SEVEN_DIGITS = "ROUND({column} + 0e0, 6 - FLOOR(LOG10(ABS({column}))))"
_FLOAT_AS_WRITTEN = (
    f"IF(CAST({_SEVEN_DIGITS} AS FLOAT) = {{column}}, {_SEVEN_DIGITS}, {{column}} + 0e0)"
)
_SPLIT_PART = "SPLIT_PART({text}, {mark}, {position})"
# For the shared dialect, where a cell such as 5-10 is to be expected.
STRICT_NUMBER = (
    "CASE WHEN RTRIM(LTRIM(LTRIM(LTRIM(NULLIF(LTRIM({text}, '+-.'), ''), '0123456789'), '.'), "
    "'0123456789'), '0123456789') IN ('', 'e', 'e+', 'e-', 'E', 'E+', 'E-') "
    "AND RTRIM({text}, 'eE+-') = {text} THEN CAST({text} AS DOUBLE PRECISION) END"
)
_HAS_FIGURES_ONLY = "LTRIM(NULLIF(LTRIM({text}, '+-.'), ''), '0123456789.eE+-') = ''"


def number_literal(number: float) -> str:
    """A long decimal gets an exponent, or a database would read it as DECIMAL and round it."""
    text = number_text(number)
    return f"{text}e0" if len(text) > _EXACT_DIGITS and "e" not in text else text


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
    """Whether a backslash is an escape depends on the session's mode. Hexadecimal does not.

    The client takes its character set from the locale, which under cron is not UTF-8.
    """
    if re.search(rf"[\\{_HIDDEN}]", text):
        return f"_utf8mb4 X'{text.encode().hex()}'"
    return _doubled(text) if text.isascii() else f"_utf8mb4{_doubled(text)}"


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
    # A test for a type of number whose text will not do, and its value.
    odd_number: tuple[str, str] | None = None
    stored_number: str = "NULLIF(CAST({column} AS DOUBLE PRECISION), 'NaN')"
    reads_infinity: bool = False
    trim: str = "TRIM({text}, {characters})"
    trim_start: str = "LTRIM({text}, {characters})"
    substring: str = "SUBSTR"
    concat: str = "||"  # an operator, or else a function
    part: str | None = None  # of a text between separators of one character, counted from 1
    nearest: str = "ROUND({})"
    remainder: str = "{0} % {1}"
    contains: str = "REPLACE({text}, {part}, '') <> {text}"
    greatest: str | None = None
    search: str | None = None  # whether the text has a match for the pattern somewhere
    wildcard: str = ""  # what the pattern needs at each end, where it is no regular expression
    blanked: str = "REGEXP_REPLACE({text}, {pattern}, ' ')"  # with a space for every match
    # Where a subquery can name values that come from the outer query's row.
    subquery: Literal["with", "from"] | None = "with"
    merges: bool = False  # it writes a named value out again wherever the name is used
    keeps_bad_dates: bool = False  # in a column of dates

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

    def constant(self, value: str | float | None) -> str:
        if not isinstance(value, str):
            return "NULL" if value is None else number_literal(value)
        _refuse("\x00\ud800-\udfff", value, "Remove it from the table, or use --format python.")
        return self.literal(value)

    def joined(self, *texts: str) -> str:
        if self.concat.isalpha():
            return f"{self.concat}({', '.join(texts)})"
        return f"({f' {self.concat} '.join(texts)})"

    def stripped(self, template: str, text: str, characters: str) -> str:
        """`template` is `trim` or `trim_start`."""
        # In a class, a dash stands for itself only at the end.
        run = "[" + re.sub(r"[]\\[^]", r"\\\g<0>", characters.replace("-", ""))
        run += "-]+" if "-" in characters else "]+"
        return template.format(
            text=text,
            characters=self.constant(characters),
            at_start=self.constant(f"^{run}"),
            at_both_ends=self.constant(f"^{run}|{run}$"),
        )


SHARED = SqlDialect("SQLite, DuckDB and PostgreSQL", merges=True)

DIALECTS = {
    "sqlite": SqlDialect(
        "SQLite",
        # In double quotes, a name that is no column would pass for a string.
        quotes="``",
        literal=_by_code("CHAR"),
        double="REAL",
        is_text="TYPEOF({column}) = 'text'",
        # To be compared with a number, text becomes one only if all of it is a number.
        number="CASE WHEN CAST({text} AS REAL) = {text} THEN CAST({text} AS REAL) END",
        odd_number=("TYPEOF({column}) = 'real'", "{column}"),  # its text has 15 digits
        stored_number="{column}",
        contains="INSTR({text}, {part}) > 0",
        greatest="MAX",
        search="{text} GLOB {pattern}",
        wildcard="*",
        merges=True,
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
        # By way of its text, since the single-precision 0.1 is more than the double.
        stored_number="NULLIF(CAST(CAST({column} AS TEXT) AS DOUBLE), 'NaN')",
        reads_infinity=True,
        contains="STRPOS({text}, {part}) > 0",
        greatest="GREATEST",
        part=_SPLIT_PART,
        search="REGEXP_MATCHES({text}, {pattern})",
        blanked="REGEXP_REPLACE({text}, {pattern}, ' ', 'g')",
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
        # The text of `money` has the locale's sign and marks.
        odd_number=(
            "PG_TYPEOF({column}) = PG_TYPEOF(CAST(0 AS MONEY))",
            "CAST(CAST(CAST({column} AS TEXT) AS MONEY) AS NUMERIC)",
        ),
        stored_number="NULLIF(CAST(CAST({column} AS TEXT) AS DOUBLE PRECISION), 'NaN')",
        reads_infinity=True,
        trim="BTRIM({text}, {characters})",
        contains="STRPOS({text}, {part}) > 0",
        greatest="GREATEST",
        part=_SPLIT_PART,
        search="{text} ~ {pattern}",
        blanked="REGEXP_REPLACE({text}, {pattern}, ' ', 'g')",
        merges=True,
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
        # The text of a FLOAT has six digits, though it holds seven, and whole numbers of eight.
        odd_number=(
            "CHARSET({column}) = 'binary' AND {column} <> CAST(CONCAT({column}) AS DOUBLE)",
            _FLOAT_AS_WRITTEN,
        ),
        stored_number=(
            f"IF({{column}} <> CAST(CONCAT({{column}}) AS DOUBLE), {_FLOAT_AS_WRITTEN}, {{column}})"
        ),
        trim="REGEXP_REPLACE({text}, {at_both_ends}, '')",
        trim_start="REGEXP_REPLACE({text}, {at_start}, '')",
        concat="CONCAT",
        contains="INSTR({text}, {part}) > 0",
        greatest="GREATEST",
        part=(
            "SUBSTRING_INDEX(SUBSTRING_INDEX(CONCAT({text}, REPEAT({mark}, {position})), "
            "{mark}, {position}), {mark}, -1)"
        ),
        search="{text} REGEXP {pattern}",
        subquery=None,
        keeps_bad_dates=True,
        merges=True,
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
        stored_number="NANVL(CAST(CAST({column} AS STRING) AS DOUBLE), NULL)",
        reads_infinity=True,
        trim="TRIM(BOTH {characters} FROM {text})",
        trim_start="TRIM(LEADING {characters} FROM {text})",
        contains="INSTR({text}, {part}) > 0",
        greatest="GREATEST",
        part=_SPLIT_PART,
        search="{text} RLIKE {pattern}",
        subquery=None,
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
        part="SPLIT({text}, {mark})[SAFE_ORDINAL({position})]",
        search="REGEXP_CONTAINS({text}, {pattern})",
        subquery="from",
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
        part=_SPLIT_PART,
        search="REGEXP_INSTR({text}, {pattern}) > 0",
        subquery=None,
    ),
    "tsql": SqlDialect(
        "SQL Server",
        quotes="[]",
        literal=_by_code("NCHAR", "+", "N"),
        double="FLOAT",
        # Style 126 gives dates as ISO, and floats with 16 digits where the default has 6.
        text="CONVERT(NVARCHAR(4000), {column}, 126) COLLATE Latin1_General_100_BIN2",
        stored_text="{column} COLLATE Latin1_General_100_BIN2",
        # ISNULL gives its first argument's type, and only text keeps both noughts.
        is_text="CAST(ISNULL(NULLIF({column}, {column}), '00') AS NVARCHAR(60)) LIKE '00%'",
        number="CASE WHEN {text} LIKE '%[0-9]%' THEN TRY_CAST({text} AS FLOAT) END",
        stored_number="{column}",
        trim="TRIM({characters} FROM {text})",
        substring="SUBSTRING",
        concat="+",
        contains="CHARINDEX({part}, {text}) > 0",
        greatest="GREATEST",
        part="(SELECT value FROM STRING_SPLIT({text}, {mark}, 1) WHERE ordinal = {position})",
        nearest="ROUND({}, 0)",
        search="{text} LIKE {pattern}",
        wildcard="%",
        subquery="from",
    ),
}
