"""`srg show`: a model as text, or in a form that another program runs."""

from typing import Any

import click

from srgtool.cli.options.common import output_options
from srgtool.cli.options.table_options import scheme_option
from srgtool.export.sql.sql_dialects import DIALECTS
from srgtool.files import STANDARD, write_text


@click.command("show")
@click.argument("rules", default=STANDARD)
@click.option(
    "--format",
    "form",
    type=click.Choice(
        ["text", "json", "box", "bands", "sql", "python", "pmml"], case_sensitive=False
    ),
    default="text",
    show_default=True,
    help="Text and JSON read back. Box gives each conjunctive rule as a hyperblock. "
    "Bands is a scorecard as people print one.",
)
@click.option(
    "--notation",
    type=click.Choice(["words", "paper"], case_sensitive=False),
    help="For text: names, or the paper's numbers and codes, such as x5=3. Default: words.",
)
@click.option("--bare", is_flag=True, help="For text: the rules alone, with no counts or scheme.")
@click.option(
    "--dialect",
    type=click.Choice(list(DIALECTS), case_sensitive=False),
    metavar="NAME",
    help=f"For SQL: the engine, one of {', '.join(DIALECTS)}. MariaDB is mysql. "
    "Default: what SQLite, DuckDB and PostgreSQL share.",
)
@click.option(
    "--table",
    metavar="NAME",
    help="For SQL: a whole SELECT over this table, which reads each column once. "
    "Default: one expression.",
)
@click.option(
    "--typed-columns",
    is_flag=True,
    help="For SQL: a shorter form, for clean columns in which numbers and dates have their types "
    "and gaps are NULL.",
)
@click.option(
    "--details",
    is_flag=True,
    help="For exports: also give the confidence and the deciding rule, or a scorecard's "
    "probability and total.",
)
@click.option(
    "--probability",
    metavar="CLASS",
    help="For exports: give the details, with the probability of this class.",
)
@scheme_option
@output_options
def command(
    rules: str, form: str, scheme_path: str | None, output: str | None, **options: Any
) -> None:
    """Print a rule list or a scorecard, or export it as SQL, Python or PMML.

    \b
    Example:
      srg fit visits.csv --target returned | srg show
      srg show rules.json --format sql --dialect postgres --table visits -o rules.sql
    """
    from srgtool.api.show import show_file

    write_text(output, show_file(rules, form, scheme_path, **options))
