"""The job of `srg split`: one table into training and test rows, in two passes."""

from collections.abc import Hashable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from srgtool.api.inputs import Data, SchemeLike, as_name, as_scheme, read_table
from srgtool.errors import counted
from srgtool.evaluation.folds.train_test_split import SplitOptions, sides_for
from srgtool.evaluation.prediction.predicted_table import with_header
from srgtool.evaluation.table_units import with_column
from srgtool.notes import note, warn
from srgtool.scheme.apply.typed_cases import require_rows
from srgtool.scheme.cases import Mask
from srgtool.scheme.infer.labelled_numbers import labelled_gaps_emptied
from srgtool.scheme.model import Scheme
from srgtool.table.passes.batches import Batches
from srgtool.table.tables import Table

if TYPE_CHECKING:
    from pandas import DataFrame

_FAR_OFF = 0.05


def split_tables(
    tables: Iterable[Table], options: SplitOptions, scheme: Scheme | None = None
) -> Iterator[tuple[Table, Mask]]:
    """Each batch, with its rows for the test. Where the batches end makes no difference."""
    known = scheme or Scheme()
    batches = Batches.of(tables)
    reading = partial(with_column, known, options.time or options.group_by)

    rows = tested = 0
    try:
        start = reading(batches.sample)
        require_rows(start)
        sides, together = sides_for(start, map(reading, batches.each()), options, known)
        for table in batches.each(last=True):
            test = sides(reading(table))
            rows, tested = rows + table.rows, tested + int(test.sum())
            yield labelled_gaps_emptied(with_header(table, known)), test
    finally:
        batches.close()
    text = (
        f"{counted(rows - tested, 'row')} to train on and {tested:,} to test ({tested / rows:.0%})."
    )
    if together and abs(tested / rows - options.share) > _FAR_OFF:
        warn(f"{text} That is as near as it gets with each {together} on one side.")
    else:
        note(text)


def split(
    data: Data,
    *,
    share: float = SplitOptions.share,
    target: Hashable | None = None,
    group_by: Hashable | None = None,
    independent: bool = False,
    time: Hashable | None = None,
    seed: int = 0,
    scheme: SchemeLike = None,
) -> tuple["DataFrame", "DataFrame"]:
    """The rows to learn from and the rows to test on. A DataFrame keeps its index and dtypes."""
    from pandas import DataFrame

    from srgtool.table.sources.data_frames import as_pandas, frame_from_table

    options = SplitOptions(
        share, as_name(target), as_name(group_by), as_name(time), seed, independent
    )
    given = as_pandas(data)
    ((table, tested),) = split_tables([read_table(given)], options, as_scheme(scheme))
    frame = given if isinstance(given, DataFrame) else frame_from_table(table)
    return frame.take(np.flatnonzero(~tested)), frame.take(np.flatnonzero(tested))
