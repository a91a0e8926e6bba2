"""Formulas as SQL."""

from collections.abc import Callable
from dataclasses import dataclass, field

from srgtool.errors import InputError
from srgtool.export.raw_columns.formulas import ROUNDED_TO, Formula, Term
from srgtool.export.sql.sql_dialects import SqlDialect
from srgtool.scheme.derived.expressions import NO, YES

# How tightly each operator binds.
_RANKS = {"or": 1, "and": 2, "<": 3, "=": 3, "+": 4, "-": 4, "*": 5, "/": 5, "%": 5, "//": 5}
_ALIKE_EVERYWHERE = {
    "trim": "TRIM({})",
    "lower": "LOWER({})",
    "without": "REPLACE({}, {}, '')",
    "like": "{} LIKE {}",
    "between": "{} BETWEEN {} AND {}",
    "same": f"CASE WHEN {{0}} = {{1}} THEN '{YES}' WHEN {{0}} <> {{1}} THEN '{NO}' END",
}
_RARE_MARK = "\u241f"  # stands in for a separator of several characters
_LAST_PART = 8  # without a function for it, each one doubles the length of an expression


@dataclass(frozen=True)
class FormulaSql:
    dialect: SqlDialect
    cell: str
    read: Callable[[str], str]  # a field, by its name
    named: Callable[[str, str], str]  # gives the name, or else the SQL again
    _named: dict[int, tuple[str, str]] = field(default_factory=dict)

    def of(self, term: Term, rank: int = 0) -> str:
        """An operator that binds less tightly than `rank` needs brackets in this place."""
        if isinstance(term, float):
            # With an exponent it is a double everywhere, where 0.1 may be a decimal.
            return repr(term) if "e" in repr(term) else f"{term!r}e0".replace(".0e", "e")
        if not isinstance(term, Formula):
            return self.dialect.constant(term)
        if term.operation == "named":
            name, value = term.arguments
            if id(term) not in self._named:
                self._named[id(term)] = self.named(str(name), sql := self.of(value)), sql
            known, sql = self._named[id(term)]
            is_loose = isinstance(value, Formula) and _RANKS.get(value.operation, rank) < rank
            return f"({sql})" if is_loose and known == sql else known
        if term.operation in ("field", "text"):
            return self.read(str(term.arguments[0]))
        if own := _RANKS.get(term.operation):
            return self._operator(term, own, rank)
        return self._function(term, [self.of(each) for each in term.arguments])

    def _operator(self, term: Formula, own: int, rank: int) -> str:
        first, *others = term.arguments
        parts = [self.of(first, own), *(self.of(each, own + 1) for each in others)]
        if term.operation == "//":
            return f"FLOOR({parts[0]} / {parts[1]}.0)"
        if term.operation == "/" and not (isinstance(others[0], float) and others[0]):
            parts[1] = f"NULLIF({parts[1]}, 0)"
        text = f" {term.operation.upper()} ".join(parts)
        text = self.dialect.remainder.format(*parts) if term.operation == "%" else text
        return f"({text})" if own < rank and others else text

    def _function(self, term: Formula, parts: list[str]) -> str:
        operation, dialect = term.operation, self.dialect
        match operation:
            case "slice":
                return f"{dialect.substring}({', '.join(parts)})"
            case "part":
                return self._part(parts[0], str(term.arguments[1]), int(parts[2]))
            case "concat":
                return dialect.joined(*parts)
            case "leading" | "after" | "only":
                rest = dialect.stripped(dialect.trim_start, parts[0], str(term.arguments[1]))
                if operation == "leading":
                    return f"REPLACE({parts[0]}, {rest}, '')"
                return rest if operation == "after" else f"{rest} = ''"
            case "number":
                return dialect.number.format(text=parts[0], source=parts[0], column=parts[0])
            case "whole" | "real":
                kind = dialect.integer if operation == "whole" else dialect.double
                return f"CAST({parts[0]} AS {kind})"
            case "rounded":
                scale = self.of(ROUNDED_TO)
                value = dialect.nearest.format(f"{self.of(term.arguments[0], 5)} * {scale}")
                if term.arguments[1] is None:
                    return f"({value} / {scale})"
                is_small = f"ABS({parts[0]}) < {parts[1]}"
                return f"CASE WHEN {is_small} THEN {value} / {scale} ELSE {parts[0]} END"
            case "not in":
                return f"{parts[0]} NOT IN ({', '.join(parts[1:])})"
            case "case" | "lookup":
                start = "CASE" if operation == "case" else f"CASE {parts.pop(0)}"
                pairs = zip(parts[::2], parts[1::2], strict=False)
                rest = f" ELSE {parts[-1]}" if len(parts) % 2 else ""
                return f"{start} {' '.join(f'WHEN {a} THEN {b}' for a, b in pairs)}{rest} END"
        return self.cell if operation == "cell" else _ALIKE_EVERYWHERE[operation].format(*parts)

    def _part(self, text: str, separator: str, position: int) -> str:
        mark = self.dialect.constant(_RARE_MARK if separator[1:] else separator)
        if separator[1:]:
            text = f"REPLACE({text}, {self.dialect.constant(separator)}, {mark})"
        if self.dialect.part:
            return self.dialect.part.format(text=text, mark=mark, position=position)
        if position > _LAST_PART:
            raise InputError(
                f"SQLite has no short way to find part {position} of a text.",
                "Give another --dialect, or use --format python.",
            )
        for _ in range(position):
            own = self.named("rest", text)
            # To trim off every character but the separator is to skip to the first of those.
            onward = f"LTRIM({own}, REPLACE({own}, {mark}, ''))"
            text = f"SUBSTR({onward}, 2)"
        return f"SUBSTR({own}, 1, LENGTH({own}) - LENGTH({onward}))"
