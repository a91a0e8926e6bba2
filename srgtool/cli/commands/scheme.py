"""srg scheme: draft, edit or check a scheme."""

from typing import TYPE_CHECKING

import click

from srgtool.cli.options.column_options import column_options
from srgtool.cli.options.common import output_options
from srgtool.cli.options.edit_options import edit_options
from srgtool.cli.options.table_options import TableSource, table_options
from srgtool.cli.output.terminal import report_table, write_report
from srgtool.errors import InputError, UsageError, counted
from srgtool.files import STANDARD, source_name, write_text
from srgtool.scheme.measurement import EXPLANATIONS

if TYPE_CHECKING:
    from srgtool.scheme.apply.column_choices import ColumnChoices
    from srgtool.scheme.document.edits import Edits

_FAULTS_TO_SHOW = 30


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

    With --scheme, keeps what that scheme says and adds what it lacks. The options that
    change an attribute can be repeated.

    \b
    Example:
      srg scheme visits.csv --type ward=nominal --bins age=15,10 -o visits.yaml
      srg scheme --edit visits.yaml --order pain=none,some,much -o visits.yaml
      srg scheme new-visits.csv --scheme visits.yaml --check
    """
    if explain:
        headings = ("Type", "What it is", "Example", "Allowed operations", "Tests in rules")
        rows = ((kind, *explanation) for kind, explanation in EXPLANATIONS.items())
        write_report(output, [report_table("", headings, rows, text=range(len(headings)))])
        return
    from srgtool.scheme.document.edits import edit_scheme
    from srgtool.scheme.document.yaml_form import read_commented_scheme, scheme_to_yaml
    from srgtool.scheme.infer.draft import draft_scheme, without_guesses

    path = edit or source.scheme_path
    scheme, comments = read_commented_scheme(path) if path else (None, None)
    if check:
        if scheme is None:
            raise UsageError("--check needs a scheme.", "Give it with --scheme.")
        from srgtool.scheme.apply.scheme_check import check_scheme

        result = check_scheme(source.batches(data or STANDARD), edit_scheme(scheme, edits, choices))
        table, name = source_name(data or STANDARD), source_name(path or STANDARD)
        if result.faults:
            cause = f"{table} does not fit {name}: {counted(len(result.faults), 'fault')}."
            raise InputError(cause, "\n".join(result.faults[:_FAULTS_TO_SHOW]))
        write_report(output, [f"{table} fits {name}: {counted(result.rows, 'row')}."])
    elif scheme is not None and edit and data is None:
        edited = edit_scheme(scheme, edits, choices)
        write_text(output, scheme_to_yaml(edited, without_guesses(comments, scheme, edited)))
    else:
        draft = draft_scheme(source.batches(data or STANDARD), scheme, edits, comments, choices)
        write_text(output, draft.to_yaml())
