"""`srg show`: a rule set as text, or in a form that another program runs."""

import click

from srgtool.cli.options.common import output_options
from srgtool.cli.options.table_options import scheme_option
from srgtool.files import STANDARD, write_text


@click.command("show")
@click.argument("rules", default=STANDARD)
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json", "box", "sql", "python", "pmml"], case_sensitive=False),
    default="text",
    show_default=True,
    help="Text and JSON read back. Box gives each conjunctive rule as a hyperblock.",
)
@click.option(
    "--notation",
    type=click.Choice(["words", "paper"], case_sensitive=False),
    help="For text: names, or the paper's numbers and codes, such as x5=3. Default: words.",
)
@click.option("--bare", is_flag=True, help="For text: the rules alone, with no counts or scheme.")
@click.option(
    "--typed-columns",
    is_flag=True,
    help="For SQL: a shorter form, for clean columns in which numbers are numeric and gaps NULL.",
)
@scheme_option
@output_options
def command(
    rules: str,
    form: str,
    notation: str | None,
    bare: bool,
    typed_columns: bool,
    scheme_path: str | None,
    output: str | None,
) -> None:
    """Print a rule set as text, or export it as SQL, Python or PMML.

    \b
    Example:
      srg fit visits.csv --target returned | srg show
      srg show rules.json --format sql -o rules.sql
    """
    from srgtool.export.showing import show
    from srgtool.rules.reading import read_rules

    scheme = None
    if scheme_path:
        from srgtool.scheme.document.yaml_form import read_scheme

        scheme = read_scheme(scheme_path)
    rule_set = read_rules(rules, scheme)
    write_text(
        output, show(rule_set, form, notation=notation, bare=bare, typed_columns=typed_columns)
    )
