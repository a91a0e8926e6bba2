"""`srg segments`"""

from typing import TYPE_CHECKING, Any

import click

from srgtool.cli.options.column_options import column_options
from srgtool.cli.options.common import (
    data_argument,
    output_options,
    single_option,
    stacked,
    target_option,
)
from srgtool.cli.options.learn_options import part_options, unit_options
from srgtool.cli.options.report_options import ReportStyle, check_one_stdin
from srgtool.cli.options.table_options import TableSource, table_options
from srgtool.cli.output.terminal import report_table

if TYPE_CHECKING:
    from srgtool.runtime.workers import Workers
    from srgtool.scheme.apply.column_choices import ColumnChoices
    from srgtool.segments.findings import Findings

_WIDEST = 100
_DOCUMENTS = (".html", ".htm", ".md", ".markdown")


@click.command("segments")
@data_argument
@target_option
@single_option(
    "--class",
    "target_class",
    metavar="VALUE",
    help="The class to count. Default: the rarer of two.",
)
@single_option("--versus", metavar="OLDER", help="Find where the value moved since this table.")
@single_option("--rules", metavar="MODEL", help="Find where this model errs.")
@click.option("--top", type=int, default=6, metavar="N", help="At most this many. Default: 6.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "json", "csv"]),
    help="Default: table, or a document with -o FILE.html or .md.",
)
@column_options
@stacked(
    click.option(
        "--max-clauses", type=int, default=3, metavar="N", help="Tests in one. Default: 3."
    ),
    click.option(
        "--min-cases", type=int, default=10, metavar="N", help="Rows in one. Default: 10."
    ),
    single_option(
        "--weight", metavar="COLUMN", help="The column that says how much each row counts."
    ),
    unit_options,
    click.option("--seed", type=int, default=0, metavar="N", help="For a sample. Default: 0."),
    heading="Limits and evidence",
)
@part_options
@table_options
@output_options
def command(
    data: str,
    versus: str | None,
    rules: str | None,
    form: str | None,
    choices: "ColumnChoices",
    workers: "Workers",
    source: TableSource,
    output: str | None,
    **chosen: Any,
) -> None:
    """Find the groups whose rate or mean is unusual, or has changed.

    \b
    Example:
      srg segments customers.csv --target churn
      srg segments july.csv --versus june.csv --target churn -o changes.html
    """
    from srgtool.api.inputs import as_rules
    from srgtool.api.segments import segments

    check_one_stdin(data=data, versus=versus, rules=rules)
    scheme = source.scheme()
    model = None if rules is None else as_rules(rules, scheme)
    source = source.for_model(model.scheme) if model else source
    newer, older = (source.open(path, workers) if path else None for path in (data, versus))
    assert newer is not None
    result = segments(newer, versus=older, rules=model, scheme=scheme, **vars(choices), **chosen)
    if form is None and output and output.lower().endswith(_DOCUMENTS):
        result.save(output)
        return
    found = result.findings
    ReportStyle(form, None, False).write(
        output, found.to_dict, lambda: _rows(found), lambda: _tables(found)
    )


def _rows(found: "Findings") -> list[Any]:
    """The whole table, and then its segments."""
    names = [name for name in found.record(found.whole) if name not in ("when", "text", "higher")]
    kinds = ("fell", "rose") if found.compares else ("lower", "higher")
    lines = [("all", found.whole), *((kinds[s.higher], s) for s in found.segments)]
    lines += [(("shrank", "grew")[s.higher], s) for s in found.resized]
    return [
        ["kind", "when", *names],
        *([kind, s.text, *map(vars(s).get, names)] for kind, s in lines),
    ]


def _tables(found: "Findings") -> list[Any]:
    from srgtool.report.segments_report import headline, listings, verdict

    parts: list[Any] = ["".join(span.text for span in headline(found))]
    parts += [] if found.segments else [verdict(found)]
    width = min(_WIDEST, max((len(s.text) for s in (*found.segments, *found.resized)), default=0))
    for title, headings, segments, figures in listings(found):
        rows = ([s.text, *own] for s, own in zip(segments, figures, strict=True))
        parts.append(report_table("", [title.ljust(width), *headings], rows))
    return parts
