"""`srg chains`"""

import os
from typing import Any

import click

from srgtool.cli.options.common import SHARE, output_options, single_option, target_option
from srgtool.cli.options.table_options import TableSource, table_options
from srgtool.errors import UsageError

_MOST_DIGITS = 1024


@click.command("chains")
@click.argument("n", type=click.IntRange(1, _MOST_DIGITS), required=False)
@click.option("--data", metavar="DATA", help="Label each group's chains from this table.")
@target_option
@single_option("--class", "target_class", metavar="VALUE", help="Count rules for this class only.")
@click.option(
    "--groups",
    metavar="GROUPS",
    help="'1,2,3;odor,habitat', a YAML file, or all. Default: consecutive triples.",
)
@click.option("--min-precision", metavar="SHARE", type=SHARE, help="Default: 95%.")
@click.option("--min-coverage", metavar="SHARE", type=SHARE, help="Default: 0.5%.")
@click.option("--max-clauses", metavar="K", type=click.IntRange(min=1), help="Most in one rule.")
@click.option(
    "--start",
    type=click.Choice(["bottom", "top", "middle"]),
    help="Where the tests of each chain begin. Default: bottom.",
)
@click.option(
    "--order",
    type=click.Choice(["shortest", "longest"]),
    default="shortest",
    help="Which chains come first. Default: shortest.",
)
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json", "svg", "png", "pdf"]),
    help="Default: by the ending of -o, else text.",
)
@table_options
@output_options
def command(
    n: int | None,
    data: str | None,
    order: str,
    form: str | None,
    source: TableSource,
    output: str | None,
    **asked: Any,
) -> None:
    """Print the Hansel chains of N attributes, or label those of a table's groups.

    With --data, a subset of a group is labelled 1 if some rule over its attributes, or over some
    of them, meets both floors. -o FILE.svg, .png or .pdf draws the lattice.

    \b
    Example:
      srg chains 3
      srg chains --data visits.csv --groups "1,2,3" -o lattice.svg
    """
    from srgtool.api.chains import labelled_chains
    from srgtool.cli.output import chains_report

    if (n is None) == (data is None):
        raise UsageError("Give either N or --data DATA.", "For example: srg chains 3")
    ending = os.path.splitext(output or "")[1].lower().removeprefix(".")
    if form is None and ending in ("html", "jpg", "jpeg"):
        raise UsageError(f"Cannot draw chains as .{ending}.", "End the name in .svg, .png or .pdf.")
    form = form or (ending if ending in ("json", "svg", "png", "pdf") else "text")
    if data is not None:
        start, floor = asked.pop("start") or "bottom", asked.pop("min_precision")
        asked |= {"start": start, "order": order, "min_precision": () if floor is None else floor}
        labelled = labelled_chains(scheme=source.scheme(), table=source.read(data), **asked)
        chains_report.write_labelled(output, form, labelled, start, order)
    elif given := [name for name, value in asked.items() if value is not None]:
        flag = given[0].removeprefix("target_").replace("_", "-")
        raise UsageError(f"--{flag} is for labelling chains.", "Give --data DATA in place of N.")
    elif n is not None:
        chains_report.write_chains(output, form, n, order)
