"""Reads a table, whole or in batches, from a file, stdin, a folder of parts or a pattern."""

from collections.abc import Iterator

from srgtool.files import FilePath
from srgtool.table.column_edits import joined_table, sifted
from srgtool.table.layout.headings import without_copies
from srgtool.table.read_options import ReadOptions
from srgtool.table.sources.formats import file_batches, has_parts
from srgtool.table.tables import Table

_DEFAULTS = ReadOptions()


def read_table(path: FilePath, options: ReadOptions = _DEFAULTS) -> Table:
    if has_parts(path):
        return joined_table(read_batches(path, options))
    whole = without_copies([joined_table(file_batches(path, options))])
    return joined_table(sifted(whole, options.where))


def read_batches(path: FilePath, options: ReadOptions = _DEFAULTS) -> Iterator[Table]:
    """The table in one or more runs of rows, all with the same columns.

    Memory does not grow with the rows of delimited text, ARFF, Parquet or Feather. The other
    formats come whole.
    """
    if has_parts(path):
        from srgtool.table.dataset import open_dataset

        return open_dataset(path, options).batches()
    return sifted(without_copies(file_batches(path, options)), options.where)
