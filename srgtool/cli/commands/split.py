"""`srg split`"""

from typing import Any

import click

from srgtool.cli.options.common import OUTPUT, SHARE, data_argument, quiet_option, single_option
from srgtool.cli.options.learn_options import unit_options
from srgtool.cli.options.report_options import time_option
from srgtool.cli.options.table_options import TableSource, table_options
from srgtool.notes import note


@click.command("split")
@data_argument
@click.option(
    "--train", metavar="FILE", type=OUTPUT, required=True, help="Where the rows to learn from go."
)
@click.option(
    "--test", metavar="FILE", type=OUTPUT, required=True, help="Where the rows to test on go."
)
@click.option("--share", type=SHARE, default=0.25, help="Of the rows, for the test. Default: 25%.")
@single_option(
    "--target",
    metavar="COLUMN",
    help="Both files get the same mix of this column. Default: the scheme's target, else the last.",
)
@unit_options
@time_option
@click.option("--seed", metavar="N", type=int, default=0, help="Default: 0.")
@table_options
@quiet_option
def command(data: str, train: str, test: str, source: TableSource, **given: Any) -> None:
    """Set rows aside to test on, with their cells untouched.

    \b
    Example:
      srg split visits.csv --target returned --train train.csv --test test.csv
    """
    from srgtool.api.split import split_tables
    from srgtool.evaluation.folds.train_test_split import SplitOptions
    from srgtool.table.writer import open_table_output

    options = SplitOptions(**given)
    if source.options.header_rows == 0:
        note("Both files get a header, so read them without --no-header.")
    with (
        open_table_output(train, own_delimiter=True) as write_train,
        open_table_output(test, own_delimiter=True) as write_test,
    ):
        for table, tested in split_tables(source.open(data), options, source.scheme()):
            write_train(table.take(~tested))
            write_test(table.take(tested))
