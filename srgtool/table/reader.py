"""Reads a table, whole or in batches, from delimited text, a workbook or a Parquet file."""

from collections.abc import Iterator

from srgtool.files import FilePath, open_input, source_name
from srgtool.table.assembly import assemble
from srgtool.table.columns import joined_table
from srgtool.table.decoding import Text
from srgtool.table.delimited import delimited_blocks, open_delimited
from srgtool.table.model import Table
from srgtool.table.options import ReadOptions
from srgtool.table.unpacking import as_file, unpack

_DEFAULTS = ReadOptions()


def read_table(path: FilePath, options: ReadOptions = _DEFAULTS) -> Table:
    return joined_table(read_batches(path, options))


def read_batches(path: FilePath, options: ReadOptions = _DEFAULTS) -> Iterator[Table]:
    """The table in one or more runs of rows, all with the same columns.

    Memory does not grow with the rows, except for a workbook, which comes whole.
    """
    source = source_name(path)
    with open_input(path) as stream:
        content = unpack(stream, source)
        if content.kind == "workbook":
            from srgtool.table.workbook import workbook_tables

            with as_file(content) as file:
                yield from workbook_tables(file, options, source)
        elif content.kind == "parquet":
            from srgtool.table.parquet import parquet_tables

            with as_file(content) as file:
                yield from parquet_tables(file, options, source)
        else:
            text = Text(content.blocks, options.encoding, source)
            parser = open_delimited(text, path, options)
            frame = Table(
                (), source, parser.layout.has_header, delimiter=parser.delimiter, options=options
            )
            yield from assemble(delimited_blocks(text, parser), parser.layout, frame)
