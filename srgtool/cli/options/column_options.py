"""The options that choose a table's columns and their types."""

from typing import TYPE_CHECKING

import click

from srgtool.cli.options.common import option_group
from srgtool.errors import UsageError, quoted
from srgtool.scheme.measurement import Measurement

if TYPE_CHECKING:
    from srgtool.scheme.apply.column_choices import ColumnChoices

Texts = tuple[str, ...]


def _choices(
    ignore: Texts, only: Texts, column_types: Texts, derive: Texts, special: Texts
) -> "ColumnChoices":
    from srgtool.scheme.apply.column_choices import ColumnChoices

    types = {}
    for text in column_types:
        name, _, kind = (part.strip() for part in text.rpartition("="))
        if not name or not kind:
            raise UsageError(f"--type cannot read {quoted(text)}.", "Write --type COLUMN=TYPE.")
        types[name] = kind
    return ColumnChoices(ignore, only, types, derive=derive, special=special)


column_options = option_group(
    "choices",
    _choices,
    click.option(
        "--ignore",
        multiple=True,
        metavar="COLUMNS",
        help="Leave out these columns: commas between, * as a wildcard.",
    ),
    click.option(
        "--only", multiple=True, metavar="COLUMNS", help="Use only these columns, and the target."
    ),
    click.option(
        "--type",
        "column_types",
        multiple=True,
        metavar="COLUMN=TYPE",
        help=f"Set a column's type: {', '.join(Measurement)} or date.",
    ),
    click.option(
        "--derive",
        multiple=True,
        metavar="'NAME = …'",
        help="Add an attribute, such as 'burden = debt / income'.",
    ),
    click.option(
        "--special",
        multiple=True,
        metavar="COLUMNS=CODES",
        help="Numbers that are codes and not amounts, such as '*=-7,-8,-9'.",
    ),
)
