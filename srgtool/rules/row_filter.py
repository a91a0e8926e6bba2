"""`--where`: the rows of a table that meet a condition, written as in rules."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from srgtool.errors import InputError, UsageError
from srgtool.rules.formats.parsing.condition_parser import parse_condition
from srgtool.scheme.apply.by_type.coded import coded_columns
from srgtool.scheme.apply.column_names import named_columns
from srgtool.scheme.cases import Mask
from srgtool.scheme.derived.derived_columns import Deriver
from srgtool.scheme.derived.expressions import Test, columns_behind, source_names, with_derivations
from srgtool.scheme.model import Scheme
from srgtool.table.tables import Table

_FLAG = "--where"


@dataclass(frozen=True)
class RowFilter:
    """The scheme, and each `NAME = EXPRESSION` in `derive`, give further names to test."""

    text: str
    scheme: Scheme | None = None
    derive: Sequence[str] = ()

    def __post_init__(self) -> None:
        try:
            self._test  # noqa: B018
        except InputError as error:
            raise UsageError(error.cause, error.cure) from None

    @cached_property
    def _test(self) -> Test:
        return Test(parse_condition(self.text, _FLAG, lines=False))

    @cached_property
    def _scheme(self) -> Scheme:
        return with_derivations(self.scheme or Scheme(), self.derive)

    def columns(self, names: Sequence[str]) -> Collection[str]:
        """Those of a file's columns that it must see: all, if it names one in another way."""
        needed = {
            c for name in source_names(self._test) for c in columns_behind(name, self._scheme)
        }
        return needed if needed.issubset(names) else names

    def kept(self, table: Table) -> Mask:
        columns = named_columns(table, self._scheme)
        coded = coded_columns(table, columns, self._scheme)
        return Deriver(table, columns, self._scheme, coded).meets(self._test, _FLAG)
