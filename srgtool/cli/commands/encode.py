"""srg encode: a table as codes, and back."""

from dataclasses import replace
from typing import Any

import click

from srgtool.cli.options.common import OUTPUT, data_argument, output_options
from srgtool.cli.options.table_options import TableSource, spreadsheet_safe_option, table_options
from srgtool.errors import UsageError, quoted
from srgtool.files import STANDARD, may_rewrite
from srgtool.scheme.methods import Family, Method


def _methods(choices: tuple[str, ...]) -> dict[str, Any]:
    """`one-hot` is for all columns, and `job=mean` for one."""
    methods = {}
    for choice in choices:
        column, _, name = choice.rpartition("=")
        if name not in tuple(Method):
            raise UsageError(
                f"{quoted(name)} is not a method.", f"Choose from {', '.join(Method)}."
            )
        methods[column] = Method(name)
    return {"method": methods.pop("", None), "methods": methods}


@click.command("encode")
@data_argument
@click.option(
    "--method",
    "choices",
    multiple=True,
    metavar="[COLUMN=]METHOD",
    help=f"For all columns that it can code, or for one: {', '.join(Method)}. "
    "Default: the scheme's, else label.",
)
@click.option(
    "--for",
    "family",
    type=click.Choice([str(family) for family in Family]),
    help="Pick codings that are meaningful for such models, and refuse others.",
)
@click.option("--force", is_flag=True, help="Go on where --for objects.")
@click.option(
    "--target",
    metavar="COLUMN",
    help="The class column, which keeps label codes. Default: the scheme's. Failing that, methods "
    "that read the target take the last column.",
)
@click.option(
    "--class", "positive", metavar="VALUE", help="The class that mean and the like count."
)
@click.option("--out-of-fold", "folds", type=int, metavar="K", help="Fit those on other folds.")
@click.option("--seed", type=click.IntRange(min=0), default=0, help="For the folds. Default: 0.")
@click.option("--buckets", type=int, metavar="N", help="Columns for hashing. Default: 8.")
@click.option(
    "--unseen",
    type=click.Choice(["code", "missing", "error"]),
    default="code",
    help="What a value that the scheme lacks becomes. Default: a code of its own.",
)
@click.option("--save-scheme", type=OUTPUT, help="Store what was fitted, to code new data alike.")
@click.option("--decode", is_flag=True, help="Turn codes back into cells, by --scheme.")
@click.option("--bare-header", is_flag=True, help="Leave the types out of the header.")
@spreadsheet_safe_option
@table_options
@output_options
def command(
    data: str,
    choices: tuple[str, ...],
    save_scheme: str | None,
    decode: bool,
    spreadsheet_safe: bool,
    source: TableSource,
    output: str | None,
    **chosen: Any,
) -> None:
    """Write a table as numeric codes, with each column's type in the header.

    \b
    Example:
      srg encode visits.csv --for distance --save-scheme fitted.yaml -o coded.csv
      srg encode coded.csv --decode --scheme fitted.yaml
    """
    from srgtool.api.encode import write_coded, write_decoded
    from srgtool.encode.encode_options import EncodeOptions
    from srgtool.table.reader import read_batches

    options = EncodeOptions(**_methods(choices), **chosen)
    if save_scheme is not None and save_scheme == (output or STANDARD):
        raise UsageError("--save-scheme needs a file of its own, apart from the coded table.")
    may_rewrite(save_scheme, source.scheme_path)
    source.may_rewrite(output, data)
    scheme = source.scheme()
    if not decode:
        write_coded(source.batches(data), scheme, options, output, save_scheme, spreadsheet_safe)
    elif scheme is None or save_scheme is not None:
        raise UsageError(
            "--decode reads the scheme that coded the table, and saves none.",
            "Give it with --scheme. `encode --save-scheme FILE` writes it.",
        )
    else:
        # A row of gaps was coded as a row of empty cells.
        tables = read_batches(data, replace(source.options, keep_empty_rows=True))
        write_decoded(tables, scheme, output, spreadsheet_safe)
