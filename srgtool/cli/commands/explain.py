"""`srg explain`"""

import json

import click

from srgtool.cli.options.common import data_argument, output_options
from srgtool.cli.options.report_options import check_one_stdin
from srgtool.cli.options.table_options import TableSource, table_options
from srgtool.files import STANDARD, write_text


@click.command("explain")
@click.argument("rules", default=STANDARD)
@data_argument
@click.option("--row", metavar="N", type=int, required=True, help="The case, counted from 1.")
@click.option(
    "--fixed",
    metavar="COLUMNS",
    multiple=True,
    help="Offer no change to these columns: commas between, * as a wildcard.",
)
@click.option("--format", "form", type=click.Choice(["text", "json"]), help="Default: text.")
@table_options
@output_options
def command(
    rules: str,
    data: str,
    row: int,
    fixed: tuple[str, ...],
    form: str | None,
    source: TableSource,
    output: str | None,
) -> None:
    """Explain one case: its answer, why, and the least that would change it.

    \b
    Example:
      srg explain card.json applicants.csv --row 17 --fixed age,sex
    """
    from srgtool.api.explain import explain
    from srgtool.rules.model_files import read_rules

    check_one_stdin(rules=rules, data=data)
    model = read_rules(rules, source.scheme())
    found = explain(
        model, source.for_model(model.scheme).open(data), row, fixed=fixed, scheme=source.scheme()
    )
    document = json.dumps(found.to_document(), indent=2, ensure_ascii=False) + "\n"
    write_text(output, document if form == "json" else str(found))
