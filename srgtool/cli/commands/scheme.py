"""srg scheme: draft, edit or check a scheme."""

from typing import TYPE_CHECKING

import click

from srgtool.cli.options.column_options import column_options
from srgtool.cli.options.common import output_options
from srgtool.cli.options.edit_options import edit_options
from srgtool.cli.options.table_options import TableSource, table_options
from srgtool.cli.output.terminal import report_table, write_report
from srgtool.errors import UsageError
from srgtool.files import STANDARD, may_rewrite, write_text
from srgtool.scheme.measurement import EXPLANATIONS

if TYPE_CHECKING:
    from srgtool.scheme.apply.column_choices import ColumnChoices
    from srgtool.scheme.document.edits import Edits


@click.command("scheme")
@click.argument("data", required=False)
@click.option("--types", "explain", is_flag=True, help="Explain the measurement types.")
@click.option("--check", is_flag=True, help="List where DATA does not fit --scheme.")
@click.option("--edit", metavar="FILE", help="Start from this scheme. DATA is then optional.")
@column_options
@edit_options
@table_options
@output_options
def command(
    data: str | None,
    explain: bool,
    check: bool,
    edit: str | None,
    choices: "ColumnChoices",
    edits: "Edits",
    source: TableSource,
    output: str | None,
) -> None:
    """Draft a scheme from a table: each column's type, values and codes, as YAML.

    With -o FILE.html, writes an editor for the browser instead. With --scheme, keeps what that
    scheme says and adds what it lacks. The options that change an attribute can be repeated.

    \b
    Example:
      srg scheme visits.csv --type ward=nominal --bins age=15,10 -o visits.yaml
      srg scheme visits.csv -o editor.html
      srg scheme --edit visits.yaml --order pain=none,some,much -o visits.yaml
      srg scheme new-visits.csv --scheme visits.yaml --check
    """
    if explain:
        headings = ("Type", "What it is", "Example", "Allowed operations", "Tests in rules")
        rows = ((kind, *explanation) for kind, explanation in EXPLANATIONS.items())
        write_report(output, [report_table("", headings, rows, text=range(len(headings)))])
        return
    from srgtool.api.schemes import editor_page, fit_of_scheme, revised_scheme

    path, table = edit or source.scheme_path, data or STANDARD
    if check:
        write_report(output, [fit_of_scheme(source.batches(table), table, path, edits, choices)])
        return
    tables = None if edit and data is None else source.batches(table)
    if not (output or "").lower().endswith((".html", ".htm")):
        may_rewrite(output, path)
        write_text(output, revised_scheme(tables, path, edits, choices).to_yaml())
    elif tables is None:
        raise UsageError("The editor needs the table.", "Give DATA too.")
    else:
        write_text(output, editor_page(tables, path, edits, choices))
