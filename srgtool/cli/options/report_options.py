"""The options that `eval`, `cv`, `split` and `predict` share, and the writing of a report."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

import click

from srgtool.cli.options.common import Decorator, option_group, single_option
from srgtool.cli.output.terminal import say, write_report
from srgtool.errors import UsageError
from srgtool.files import STANDARD, open_output, write_text
from srgtool.notes import warn

if TYPE_CHECKING:
    from rich.console import RenderableType

    from srgtool.evaluation.documents import Rows

reference_option = click.option(
    "--reference", metavar="TABLE", help="The labelled cases that two-case rules compare with."
)
fail_under_option = click.option(
    "--fail-under",
    metavar="SCORE=LIMIT",
    multiple=True,
    help="Exit with 3 if a score is worse than this: accuracy=0.9, auc=0.8, rmse=250, "
    "precision:CLASS=80% or recall:CLASS=0.6. May be repeated.",
)
time_option = single_option(
    "--time", metavar="COLUMN", help="Learn from the past by this column, and test on what follows."
)
FAILED_LIMIT = 3
_SECTIONS = "summary classes confusion gains calibration cutoffs rules"


@dataclass(frozen=True)
class ReportStyle:
    format: str | None
    section: str | None = None
    full: bool = False

    def report(self, output: str | None, found: Any, printer: str, *details: Any) -> None:
        """Writes a result's `to_dict` or `to_rows`, or what `printer` makes of it and `details`.

        That is a function in `output/`, given by name since only a table needs to load rich.
        """

        def parts() -> Any:
            return resolve_name(f"srgtool.cli.output.{printer}")(found, *details)

        self.write(output, found.to_dict, lambda: found.to_rows(self.section), parts)

    def warn_unless_shown(self, cautions: Sequence[str]) -> None:
        """They are lines of the summary for a person."""
        if self.format in ("json", "csv") or self.section not in (None, "summary"):
            for caution in cautions:
                warn(caution)

    def write(
        self,
        output: str | None,
        document: Callable[[], Any],
        rows: Callable[[], "Rows"],
        parts: Callable[[], list["RenderableType"]],
    ) -> None:
        """Only the form that was asked for is built."""
        if self.format == "json":
            from srgtool.evaluation.documents import to_json

            write_text(output, to_json(document()))
        elif self.format == "csv":
            from srgtool.table.writer import write_report_rows

            with open_output(output) as stream:
                write_report_rows(rows(), stream)
        else:
            write_report(output, parts())


table_or_json = option_group(
    "style",
    ReportStyle,
    click.option("--format", type=click.Choice(["table", "json"]), help="Default: table."),
)


def report_options(sections: str, in_csv: str) -> Decorator:
    """`--format`, `--section` and `--full` as `style`, with some `sections` of its own."""
    return option_group(
        "style",
        ReportStyle,
        click.option(
            "--format", type=click.Choice(["table", "json", "csv"]), help="Default: table."
        ),
        click.option(
            "--section",
            type=click.Choice(f"{_SECTIONS} {sections}".split()),
            help=f"Only this part of the report, whole. Default for csv: {in_csv}.",
        ),
        click.option("--full", is_flag=True, help="Leave nothing out of the tables."),
    )


@contextmanager
def failing_with(failures: Sequence[str], silently: bool = False) -> Iterator[None]:
    """Around the writing of a report. Then it says which limits were missed, if any, and exits."""
    # A reader that stops early, such as head, must not turn a missed limit into success.
    with suppress(BrokenPipeError) if failures else nullcontext():
        yield
    if failures and not silently:
        say("\n".join(failures))
    if failures:
        raise click.exceptions.Exit(FAILED_LIMIT)


def check_one_stdin(**paths: str | None) -> None:
    piped = [name.upper().replace("_", " ") for name, path in paths.items() if path == STANDARD]
    if len(piped) > 1:
        raise UsageError(
            f"{' and '.join(piped)} cannot share stdin.", "Name a file for all but one of them."
        )
