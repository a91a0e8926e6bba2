"""The options of every command that reads a table."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import click

from srgtool.cli.options.common import READING, everyday, option_group, stacked
from srgtool.errors import UsageError
from srgtool.files import may_rewrite

if TYPE_CHECKING:
    from srgtool.runtime.workers import Workers
    from srgtool.scheme.model import Scheme
    from srgtool.table.passes.batches import Batches
    from srgtool.table.read_options import ReadOptions
    from srgtool.table.tables import Table


@dataclass(frozen=True)
class TableSource:
    """How to read a command's tables, and the scheme that goes with them."""

    reading: "ReadOptions"
    scheme_path: str | None = None
    where: str | None = None
    derive: tuple[str, ...] = ()  # attributes that `where` may name
    model_scheme: "Scheme | None" = None

    @cached_property
    def options(self) -> "ReadOptions":
        if self.where is None:
            return self.reading
        from srgtool.rules.row_filter import RowFilter

        scheme = self.model_scheme or self.scheme()
        return replace(self.reading, where=RowFilter(self.where, scheme, self.derive))

    def read(self, path: str) -> "Table":
        from srgtool.table.reader import read_table

        return read_table(path, self.options)

    def batches(self, path: str) -> Iterator["Table"]:
        from srgtool.table.reader import read_batches

        return read_batches(path, self.options)

    def open(self, path: str, workers: "Workers | None" = None) -> "Batches":
        """For passes over the table, whose parts the `workers` read."""
        from srgtool.runtime.workers import Workers
        from srgtool.table.passes.batches import open_batches

        return open_batches(path, self.options, workers or Workers())

    def for_model(self, scheme: "Scheme | None") -> "TableSource":
        """With a model's scheme, `--where` may name its derived attributes and values."""
        return replace(self, model_scheme=scheme)

    def may_rewrite(self, output: str | None, path: str) -> None:
        """For a command that writes every row again: in place, if the file keeps its format."""
        from srgtool.table.writer import keeps_format

        if output and self.options.keeps_all and keeps_format(output):
            may_rewrite(output, path)

    def scheme(self) -> "Scheme | None":
        return self._scheme

    # Read once, since the file may be a pipe.
    @cached_property
    def _scheme(self) -> "Scheme | None":
        if not self.scheme_path:
            return None
        from srgtool.scheme.document.yaml_form import read_scheme

        return read_scheme(self.scheme_path)


def _source(
    scheme_path: str | None, no_header: bool, where: tuple[str, ...], **values: Any
) -> TableSource:
    from srgtool.table.read_options import ReadOptions

    if no_header:
        if values["header_rows"]:
            raise UsageError("--no-header and --header-rows do not go together.")
        values["header_rows"] = 0
    condition = (
        " AND ".join(f"({part})" for part in where) if where[1:] else next(iter(where), None)
    )
    derive = click.get_current_context().params.get("derive", ())
    return TableSource(ReadOptions(**values), scheme_path, condition, tuple(derive))


_COUNT = click.IntRange(min=0)

scheme_option = click.option(
    "--scheme",
    "scheme_path",
    metavar="FILE",
    envvar="SRG_SCHEME",
    help="The columns' types and value names. Default: $SRG_SCHEME, else inferred.",
)
spreadsheet_safe_option = click.option(
    "--spreadsheet-safe",
    is_flag=True,
    help="Put ' before any cell that a spreadsheet would run as a formula.",
)
table_options = option_group(
    "source",
    _source,
    scheme_option,
    everyday(
        click.option(
            "--where",
            metavar="CONDITION",
            multiple=True,
            help="Read only the rows that meet it, as in 'role = driver AND age > 17'.",
        )
    ),
    stacked(
        click.option("--no-header", is_flag=True, help="The first row is a case, not names."),
        click.option("--delimiter", metavar="CHAR", help="Between cells: , ; | tab or another."),
        click.option("--encoding", metavar="NAME", help="Such as utf-8, utf-16 or cp1252."),
        click.option("--decimal", metavar="point|comma", help="The decimal mark, if in doubt."),
        click.option(
            "--date-order",
            type=click.Choice(["dmy", "mdy", "ymd"], case_sensitive=False),
            help="How to read 01/02/03, if in doubt.",
        ),
        click.option(
            "--sheet", metavar="NAME", help="A sheet, by name or number; or NAME!B3:H200."
        ),
        click.option("--skip-rows", type=_COUNT, metavar="N", help="Lines above the header."),
        click.option("--header-rows", type=_COUNT, metavar="N", help="Rows that hold the names."),
        click.option("--units-row", is_flag=True, help="Leave out the row under the header."),
        click.option(
            "--skip-footer", type=_COUNT, metavar="N", help="Rows to leave out at the end."
        ),
        click.option(
            "--skip-bad-rows", is_flag=True, help="Leave out rows with too few or too many cells."
        ),
        click.option("--rename-repeats", is_flag=True, help="Keep every repeat: age, age_2."),
        click.option(
            "--keep-empty-rows", is_flag=True, help="Read a row of empty cells as a case."
        ),
        heading=READING,
    ),
)
