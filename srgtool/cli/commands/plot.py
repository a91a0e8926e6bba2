"""`srg plot`"""

import json
import os
import sys
from typing import TYPE_CHECKING, Any

import click

from srgtool.cli.options.column_options import column_options
from srgtool.cli.options.common import SHARE, data_argument, output_options, stacked, target_option
from srgtool.cli.options.table_options import TableSource, table_options
from srgtool.cli.output.terminal import is_terminal
from srgtool.errors import UsageError
from srgtool.files import STANDARD, source_name, write_text
from srgtool.plot.plot_options import ORDERS, PALETTES, SORTS, VIEWS, PlotOptions

if TYPE_CHECKING:
    from srgtool.scheme.apply.column_choices import ColumnChoices

_PICTURES = ("html", "svg", "png", "pdf")


@click.command("plot")
@data_argument
@click.option(
    "--rules", multiple=True, metavar="RULES", help="A rule list or a scorecard. Twice: compare."
)
@target_option
@click.option(
    "--class",
    "target_class",
    metavar="VALUE",
    help="Show this class's share of each block. Default: a rarer class, or that of the rules.",
)
@click.option(
    "--purity", is_flag=True, help="Show each block's commonest class, as the paper does."
)
@click.option("--view", type=click.Choice(VIEWS), help="Default: blocks. score is for a scorecard.")
@click.option(
    "--attributes", multiple=True, metavar="NAMES", help="These attributes or branches, in order."
)
@click.option(
    "--all-attributes", is_flag=True, help="Draw them all. Default: as many as fit a page."
)
@click.option("--title", metavar="TEXT", help="Default: the table's file name.")
@click.option("--describe", is_flag=True, help="Say in words which blocks stand out.")
@click.option(
    "--format",
    type=click.Choice([*_PICTURES, "text", "json"]),
    help="Of a picture, if -o does not tell; text or json for --describe.",
)
@stacked(
    click.option("--reference", metavar="COLUMN", help="Colour by this. Default: the target."),
    click.option(
        "--all-classes", is_flag=True, help="Colour every class, not only a block's main one."
    ),
    click.option(
        "--palette", type=click.Choice(PALETTES), help="Default: safe, for the colour-blind."
    ),
    click.option(
        "--min-purity",
        type=SHARE,
        help="Frame blocks at least this pure. Default: 80%, or none for a class.",
    ),
    click.option(
        "--min-size",
        type=SHARE,
        help="And with this share of the cases. Default: 10%, or 1% for a class.",
    ),
    click.option("--only-pure", is_flag=True, help="Show only the framed blocks."),
    heading="Colours and frames",
)
@stacked(
    click.option(
        "--order",
        type=click.Choice(ORDERS),
        help="Axes, rightwards. Default: the rules', then the most telling.",
    ),
    click.option(
        "--level", type=int, metavar="N", help="One axis a branch, N deep in the hierarchy."
    ),
    click.option("--flip", multiple=True, metavar="NAMES", help="Turn these axes upside down."),
    click.option("--width", type=int, metavar="PIXELS", help="The least width. Default: 900."),
    click.option("--bins", type=int, metavar="N", help="About N blocks for numbers. Default: 6."),
    click.option("--sort", type=click.Choice(SORTS), help="Blocks, upwards. Default: frequency."),
    click.option("--sort-ordered", is_flag=True, help="Sort, merge and move ordered values too."),
    click.option("--merge-small", type=SHARE, help="Merge values under this share, at the top."),
    click.option("--move-small", type=SHARE, help="Move blocks under this share to the top."),
    heading="Axes and blocks",
)
@column_options
@table_options
@output_options
def command(
    data: str,
    rules: tuple[str, ...],
    target: str | None,
    describe: bool,
    format: str | None,
    choices: "ColumnChoices",
    source: TableSource,
    output: str | None,
    **view: Any,
) -> None:
    """Draw a table as blocks on parallel axes, with its classes and rules.

    -o names an .svg, .png or .pdf picture, or an .html page on which to build rules by clicking.
    The page contains the data.

    \b
    Example:
      srg plot visits.csv --rules rules.json -o visits.html
    """
    from srgtool.api.plots import plot_table
    from srgtool.rules.model_files import read_rules

    options = PlotOptions(**{name: value for name, value in view.items() if value is not None})
    describe = describe or format in ("text", "json")
    picture = _picture_format(output, format, describe)
    if [data, *rules].count(STANDARD) > 1:
        raise UsageError("Only one input can come from stdin.", "Name a file for the others.")
    scheme = source.scheme()
    sets = {name: read_rules(path, scheme) for name, path in _named(rules)}
    for model in sets.values():
        source = source.for_model(model.scheme)
    drawn = plot_table(source.read(data), sets, options, scheme, target, choices)
    if picture:
        drawn.save(output or STANDARD, picture)
    if describe:
        text = json.dumps(drawn.blocks(), indent=2) + "\n" if format == "json" else drawn.describe()
        write_text(None if picture else output, text)


def _picture_format(output: str | None, format: str | None, describe: bool) -> str | None:
    """None if only a description is wanted. Decided before any table is read."""
    from srgtool.plot.static.image_files import format_of

    to_stdout = output in (None, STANDARD)
    if format in _PICTURES:
        if to_stdout and describe:
            raise UsageError("The picture and its description cannot share stdout.", "Add -o FILE.")
        if to_stdout and format in ("png", "pdf") and is_terminal(sys.stdout):
            raise UsageError(f"A {format} file would garble the terminal.", "Add -o FILE.")
        return format
    if describe and not (output or "").lower().endswith(tuple(f".{end}" for end in _PICTURES)):
        return None
    if to_stdout:
        raise UsageError(
            "There is nowhere to draw.",
            "Add -o FILE ending in .html, .svg, .png or .pdf, or --format, or --describe.",
        )
    return format_of(output or "", _PICTURES)


def _named(paths: tuple[str, ...]) -> list[tuple[str, str]]:
    """Each file under its own name, numbered where two have the same."""
    names = ["Rules" if path == STANDARD else os.path.basename(source_name(path)) for path in paths]
    if len(set(names)) < len(names):
        names = [f"{name} ({number})" for number, name in enumerate(names, 1)]
    return list(zip(names, paths, strict=True))
