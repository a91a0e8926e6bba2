"""SQL that reads a column as the model read it, whether it holds text or has a type."""

from dataclasses import dataclass, replace

from srgtool.errors import InputError, quoted
from srgtool.export.raw_columns.calendar_arithmetic import date_formula, gaps_like_dates
from srgtool.export.raw_columns.date_layouts import ISO_PATTERN
from srgtool.export.raw_columns.fields import DateField, Field, NumberField, TextField
from srgtool.export.raw_columns.formulas import Formula, Term
from srgtool.export.raw_columns.number_swaps import INFINITIES, LARGEST, Swaps, decimal_swaps
from srgtool.export.sql.sql_dialects import SHARED, SqlDialect
from srgtool.scheme.numerals import number_text, plain_number

_EXACT_DIGITS = 15
_SUMS, _PRODUCTS = ("+", "-"), ("*", "%")


def number_literal(number: float) -> str:
    """A long decimal gets an exponent, or a database would read it as DECIMAL and round it."""
    text = number_text(number)
    return f"{text}e0" if len(text) > _EXACT_DIGITS and "e" not in text else text


@dataclass(frozen=True)
class SqlCells:
    dialect: SqlDialect
    typed: bool  # numbers and dates are stored as such, and text is clean
    learnt: bool  # the model has seen training cells, so what they lacked needs no code

    def literal(self, value: str | float | None) -> str:
        if value is None:
            return "NULL"
        return self.dialect.string(value) if isinstance(value, str) else number_literal(value)

    def concat(self, *texts: str) -> str:
        joint = self.dialect.concat
        return (
            f"{joint}({', '.join(texts)})" if joint.isalpha() else f"({f' {joint} '.join(texts)})"
        )

    def _fill(self, template: str, field: Field, **more: str) -> str:
        return template.format(column=self.dialect.name(field.column), **more)

    def _strip(self, template: str, text: str, characters: str) -> str:
        run = f"[{characters}]+"
        return template.format(
            text=text,
            characters=self.literal(characters),
            at_start=self.literal(f"^{run}"),
            at_both_ends=self.literal(f"^{run}|{run}$"),
        )

    def _trimmed(self, field: Field, template: str | None = None) -> str:
        text = self._fill(template or self.dialect.text, field)
        if self.typed:
            return text
        padding = field.padding.replace("\0", "")
        if not self.learnt and self.dialect is not SHARED:
            padding = "".join(dict.fromkeys(f"\t\n\r\xa0{padding}"))
        return self._strip(self.dialect.trim, text, f" {padding}") if padding else f"TRIM({text})"

    def _swapped(self, text: str, swaps: Swaps) -> str:
        for old, new in swaps:
            text = f"REPLACE({text}, {self.literal(old)}, {self.literal(new)})"
        return text

    def _parsed(self, field: Field, text: str, *, cleaned: bool = False) -> str:
        source = text if cleaned or field.padding else self.dialect.name(field.column)
        return self._fill(self.dialect.number, field, text=text, source=source)

    def text(self, field: TextField, wanted: tuple[str, ...] = ()) -> str:
        """A code that is among those `wanted` gets that spelling, however the engine prints it."""
        is_stored_as_text = self.typed and not (field.is_flag or field.codes)
        template = self.dialect.flag_text if field.is_flag else None
        plain = self._trimmed(field, self.dialect.stored_text if is_stored_as_text else template)
        text = f"LOWER({plain})" if field.lowered else plain
        codes = ((number, code) for number, code in field.codes.items() if code in wanted)
        spelt = [f"WHEN {self.literal(number)} THEN {self.literal(code)}" for number, code in codes]
        if not spelt:
            return text
        number = self._parsed(field, plain, cleaned=True)
        return f"CASE {number} {' '.join(spelt)} ELSE {text} END"

    def answers(self, field: TextField) -> str:
        """The cell as `cell_tests.enclosed` gives it."""
        mark, text = (
            self.literal(field.separator),
            self.text(replace(field, lowered=field.folds_answers)),
        )
        return self.concat(mark, f"REPLACE(COALESCE({text}, ''), ' ', '')", mark)

    def number(self, field: NumberField) -> str:
        if self.typed and not field.points:
            value = self._fill(self.dialect.stored_number, field)
        else:
            value = self._written_number(field)
        for sentinel in field.sentinels:
            value = f"NULLIF({value}, {number_literal(sentinel)})"
        if field.period:
            period = number_literal(field.period)
            turns = f"FLOOR({value} / CAST({period} AS {self.dialect.double}))"
            value = f"({value} - {period} * {turns})"
        return value

    def _written_number(self, field: NumberField) -> str:
        plain = self._trimmed(field)
        text = self._with_point(field, self._swapped(plain, field.swaps), plain)
        value = self._parsed(field, text, cleaned=text != plain)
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
        pairs = " ".join(f"WHEN {self.literal(t)} THEN {self.literal(n)}" for t, n in named.items())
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

    def _date_text(self, field: DateField) -> str:
        template = (field.zoned and self.dialect.zoned_text) or self.dialect.date_text
        return self._trimmed(field, template)

    def moment(self, field: DateField) -> str | None:
        """ISO text or a timestamp, to compare with ISO text, if no arithmetic is needed for it."""
        if (field.layouts and not self.typed) or (field.zoned and not self.dialect.utc):
            return None
        text = self._date_text(field)
        is_date = f"{text} LIKE '{ISO_PATTERN}'"
        if gaps := gaps_like_dates(field):
            is_date += f" AND {text} NOT IN ({', '.join(map(self.literal, gaps))})"
        value = (self.dialect.utc or "REPLACE({text}, 'T', ' ')").format(text=text)
        return f"CASE WHEN {is_date} THEN {value} END"

    def date_number(self, field: DateField, *, presence: bool = False) -> str:
        """Seconds since 1970, or the part of the date."""
        # These engines print a stored timestamp in the session's zone, with its offset.
        zoned = field.zoned or self.dialect.utc is not None
        read = replace(field, zoned=zoned, layouts=() if self.typed else field.layouts)
        return self._formula(date_formula(read, presence=presence), self._date_text(field))

    def _formula(self, term: Term, cell: str, enclose: tuple[str, ...] = ()) -> str:
        """`enclose` has the operations that need brackets in this place."""
        if isinstance(term, float):
            return repr(term)
        if not isinstance(term, Formula):
            return self.literal(term)
        operation, dialect = term.operation, self.dialect
        if operation in (*_SUMS, *_PRODUCTS, "//", "<"):
            first, second = term.arguments
            left = self._formula(first, cell, () if operation in (*_SUMS, "<") else _SUMS)
            right = self._formula(second, cell, () if operation in ("+", "<") else _SUMS)
            template = {"//": "FLOOR({0} / {1}.0)", "%": dialect.remainder}.get(operation)
            text = template.format(left, right) if template else f"{left} {operation} {right}"
            return f"({text})" if operation in enclose else text
        parts = [self._formula(each, cell) for each in term.arguments]
        match operation:
            case "slice":
                return f"{dialect.substring}({', '.join(parts)})"
            case "concat":
                return self.concat(*parts)
            case "leading" | "after":
                rest = self._strip(dialect.trim_start, parts[0], str(term.arguments[1]))
                return rest if operation == "after" else f"REPLACE({parts[0]}, {rest}, '')"
            case "without":
                return f"REPLACE({parts[0]}, {parts[1]}, '')"
            case "whole" | "real":
                kind = dialect.integer if operation == "whole" else dialect.double
                return f"CAST({parts[0]} AS {kind})"
            case "like":
                return f"{parts[0]} LIKE {parts[1]}"
            case "in":
                return f"{parts[0]} IN ({', '.join(parts[1:])})"
            case "case":
                pairs = [
                    f"WHEN {a} THEN {b}" for a, b in zip(parts[::2], parts[1::2], strict=False)
                ]
                rest = f" ELSE {parts[-1]}" if len(parts) % 2 else ""
                return f"CASE {' '.join(pairs)}{rest} END"
        return cell
