"""SQL that reads a column as the model read it, whether it holds text or has a type."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from srgtool.errors import InputError, quoted
from srgtool.export.raw_columns.amounts import INFINITIES, LARGEST, Swaps, decimal_swaps
from srgtool.export.raw_columns.dates import DAY, Calendar
from srgtool.export.raw_columns.fields import (
    DOTTED,
    AnyField,
    DateField,
    Field,
    NumberField,
    TextField,
)
from srgtool.export.raw_columns.formulas import Term
from srgtool.export.raw_columns.word_patterns import word_edge, word_pattern
from srgtool.export.sql.sql_dialects import SHARED, STRICT_NUMBER, SqlDialect, number_literal
from srgtool.export.sql.sql_formulas import FormulaSql
from srgtool.export.sql.sql_steps import Steps
from srgtool.scheme.numerals import plain_number
from srgtool.table.cells.words import is_spaceless


@dataclass(frozen=True)
class SqlCells:
    dialect: SqlDialect
    typed: bool  # numbers and dates are stored as such, and text is clean
    learnt: bool  # the model has seen training cells, so what they lacked needs no code
    fields: Mapping[str, AnyField]
    derived: dict[str, str]  # the SQL of each column that the table lacks
    nulls: Mapping[str, str]  # by field, the text that NULL stands for, where that is no gap
    compared: Mapping[str, set[str]]  # by field, the texts that its tests list
    steps: Steps | None = None  # without them, each value is written out wherever it is needed

    def named(self, name: str, sql: str) -> str:
        return self.steps.name(name, sql) if self.steps else sql

    def _column(self, field: Field) -> str:
        return self.derived.get(field.column) or self.dialect.name(field.column)

    def _is_typed(self, field: Field) -> bool:
        return field.origin == "number" or (self.typed and field.origin == "table")

    def _fill(self, template: str, field: Field, **more: str) -> str:
        return template.format(column=self._column(field), **more)

    def _trimmed(self, field: Field, template: str | None = None) -> str:
        if field.origin == "text":
            return self._column(field)
        text = self._fill(template or self.dialect.text, field)
        if self._is_typed(field):
            return text
        padding = field.padding.replace("\0", "")
        if not self.learnt and self.dialect is not SHARED:
            padding = "".join(dict.fromkeys(f"\t\n\r\xa0{padding}"))
        if not padding:
            return f"TRIM({text})"
        return self.dialect.stripped(self.dialect.trim, text, f" {padding}")

    def _swapped(self, text: str, swaps: Swaps) -> str:
        for old, new in swaps:
            text = f"REPLACE({text}, {self.dialect.constant(old)}, {self.dialect.constant(new)})"
        return text

    def _parsed(self, field: Field, text: str, *, cleaned: bool = False) -> str:
        source = text if cleaned or field.padding else self._column(field)
        return self._fill(self.dialect.number, field, text=text, source=source)

    def _of_any_type(self, field: Field, number: str) -> str:
        if self.dialect.odd_number is None or field.origin != "table":
            return number
        test, value = (self._fill(template, field) for template in self.dialect.odd_number)
        return f"CASE WHEN {test} THEN {value} ELSE {number} END"

    def _lowered(self, field: TextField, text: str) -> str:
        return f"LOWER({self._swapped(text, (DOTTED,) * field.is_dotted)})"

    def _plain_text(self, field: TextField) -> str:
        if self.typed and not (field.is_flag or field.codes):
            return self._trimmed(field, self.dialect.stored_text)
        return self._trimmed(field, self.dialect.flag_text if field.is_flag else None)

    def text(self, field: TextField, wanted: tuple[str, ...], *, if_null: bool) -> str:
        """A code that is among those `wanted` gets that spelling, however the engine prints it.

        `if_null` is whether the test that needs the text holds for NULL.
        """
        listed = self.compared[field.name] if self.steps else wanted
        spelt = [
            f"WHEN {self.dialect.constant(number)} THEN {self.dialect.constant(code)}"
            for number, code in field.codes.items()
            if code in listed
        ]
        plain = self._plain_text(field)
        plain = self.named(f"{field.name} text", plain) if spelt else plain
        text = self._lowered(field, plain) if field.lowered else plain
        if spelt:
            number = self._of_any_type(field, self._parsed(field, plain, cleaned=True))
            text = f"CASE {number} {' '.join(spelt)} ELSE {text} END"
        if if_null or (self.steps and field.origin == "table"):
            text = f"COALESCE({text}, {self.dialect.constant(self.nulls.get(field.name, ''))})"
        return self.named(field.name, text)

    def answers(self, field: TextField) -> str:
        """The cell as `cell_tests.enclosed` gives it."""
        mark, text = self.dialect.constant(field.separator), self._plain_text(field)
        text = f"COALESCE({self._lowered(field, text) if field.folds_answers else text}, '')"
        text = text if field.separator == " " else self._swapped(text, ((" ", ""),))
        return self.named(f"{field.name} answers", self.dialect.joined(mark, text, mark))

    def has_word(self, field: TextField, word: str) -> str:
        dialect = self.dialect
        text = f"COALESCE({self._fill(dialect.text, field)}, '')"
        if is_spaceless(word):
            return dialect.contains.format(
                text=self.named(field.name, text), part=dialect.constant(word)
            )
        if dialect.search is None:
            raise InputError(
                f"SQL engines share no way to find a word in {quoted(field.name)}.",
                "Give --dialect.",
            )
        if word.isascii():
            text = f"LOWER({self._swapped(text, ((DOTTED[0], 'i'),))})"
        edge, pattern = dialect.constant(word_edge(word)), word_pattern(word)
        if dialect.wildcard:
            edge, ends = self.named("word edge", edge), dialect.constant(dialect.wildcard)
            pattern = dialect.joined(ends, edge, dialect.constant(pattern), edge, ends)
        else:
            text = dialect.blanked.format(text=text, pattern=edge)
            pattern = dialect.constant(f" {pattern} ")
        text = self.named(f"{field.name} words", dialect.joined("' '", text, "' '"))
        return dialect.search.format(text=text, pattern=pattern)

    def number(self, field: NumberField) -> str:
        if field.origin == "number":
            value = self._column(field)
        elif self._is_typed(field) and not (field.points or field.clock):
            value = self._fill(self.dialect.stored_number, field)
        else:
            value = self._written_number(field)
            # MySQL would take a TIME for a number with too few digits.
            value = value if field.has_colons else self._of_any_type(field, value)
        for sentinel in field.sentinels:
            value = f"NULLIF({value}, {number_literal(sentinel)})"
        if field.period:
            period, value = number_literal(field.period), self.named(f"{field.name} number", value)
            turns = f"FLOOR({value} / CAST({period} AS {self.dialect.double}))"
            value = f"({value} - {period} * {turns})"
        return self.named(field.name, value)

    def _written_number(self, field: NumberField) -> str:
        plain = self.named(f"{field.name} text", self._trimmed(field))
        text = self._with_point(field, self._swapped(plain, field.swaps), plain)
        text = self.named(f"{field.name} figure", text)
        value, formula = self._parsed(field, text, cleaned=text != plain), field.formula
        if self.dialect is SHARED and (formula or field.strays):
            value = STRICT_NUMBER.format(text=text)
        if formula:
            cell = self._swapped(plain, field.amount.swaps) if field.amount else f"LOWER({plain})"
            cell = self.named(f"{field.name} terms", cell)
            value = f"COALESCE({value}, {self.formula(formula, field.column, cell)})"
        named: dict[str, float | None] = dict(field.points)
        if field.infinite:
            named |= {word: sign * LARGEST for word, sign in INFINITIES.items()}
        elif not (self.learnt or field.period or self.dialect.reads_infinity):
            named |= {"inf": LARGEST, "infinity": LARGEST, "-inf": -LARGEST, "-infinity": -LARGEST}
        # A marker such as "0 kg" or "99-99" could pass for a number.
        for gap in field.gaps:
            if any(map(str.isdigit, gap)) and plain_number(gap) is None:
                named[gap if field.points and not field.lowered else gap.lower()] = None
        if not named:
            return value
        key = f"LOWER({plain})" if field.lowered or not field.points else plain
        pairs = " ".join(
            f"WHEN {self.dialect.constant(t)} THEN {self.dialect.constant(n)}"
            for t, n in named.items()
        )
        return f"CASE {key} {pairs} ELSE {value} END"

    def _with_point(self, field: NumberField, text: str, plain: str) -> str:
        """A column of real numbers prints 3.5 with a point, which is not one between thousands."""
        if field.decimal == ".":
            return text
        if self.dialect.is_text:
            is_text = self._fill(self.dialect.is_text, field)
            written = self._swapped(text, decimal_swaps(field.decimal))
            return f"CASE WHEN {is_text} THEN {written} ELSE {plain} END"
        if field.has_marks:
            raise InputError(
                f"{quoted(field.column)} has points between thousands, and SQL engines share no "
                "way to tell those from the point of a stored number.",
                "Give --dialect, or --typed-columns if the column is stored as numbers.",
            )
        return self._swapped(text, ((",", "."),))

    def _of_date(self, field: DateField, calendar: Calendar, value: Callable[[str], str]) -> str:
        """`value` of the cell's text, if that looks like a date."""
        template = (field.zoned and self.dialect.zoned_text) or self.dialect.date_text
        text = self.named(f"{field.column} text", self._trimmed(field, template))
        guard = f"CASE WHEN {self.formula(calendar.is_laid_out, field.column, text)} THEN"
        if self.steps:
            return self.named(
                field.name, value(self.named(f"{field.column} date", f"{guard} {text} END"))
            )
        return f"{guard} {value(text)} END"

    def is_text_moment(self, field: DateField) -> bool:
        """Whether `date` gives ISO text or a timestamp, to compare with ISO text."""
        needs_sums = (field.layouts and not self._is_typed(field)) or (
            field.zoned and not self.dialect.utc
        )
        return not (needs_sums or field.part)

    def date(self, field: DateField) -> str:
        if not self.is_text_moment(field):
            return self.date_number(field)
        calendar = Calendar((), field.zoned, field.gaps)

        def moment(text: str) -> str:
            value = (self.dialect.utc or "REPLACE({text}, 'T', ' ')").format(text=text)
            if self._is_typed(field) and not self.dialect.keeps_bad_dates:
                return value
            return (
                f"CASE WHEN {self.formula(calendar.is_real, field.column, text)} THEN {value} END"
            )

        return self._of_date(field, calendar, moment)

    def date_number(self, field: DateField) -> str:
        """Seconds since 1970, or the part of the date."""
        # These engines print a stored timestamp in the session's zone, with its offset.
        zoned = field.zoned or self.dialect.utc is not None
        calendar = Calendar(() if self._is_typed(field) else field.layouts, zoned, field.gaps)
        return self._of_date(
            field,
            calendar,
            lambda text: self.formula(calendar.number(field.part), field.column, text),
        )

    def quantity(self, name: str) -> str:
        """A field as a double, with a date in days."""
        field = self.fields[name]
        if isinstance(field, DateField):
            return f"({self.date_number(field)} / {DAY})"
        assert isinstance(field, NumberField)
        # An integer or a decimal column would be multiplied in its own type, and could overflow.
        value = self.number(field)
        return f"CAST({value} AS {self.dialect.double})" if self.typed else value

    def formula(self, term: Term, column: str, cell: str = "") -> str:
        def read(name: str) -> str:
            if isinstance(field := self.fields[name], TextField):
                return self.named(name, self._trimmed(field))
            return self.quantity(name)

        return FormulaSql(
            self.dialect, cell, read, lambda n, sql: self.named(f"{column} {n}", sql)
        ).of(term)
