"""Reads a table, whole or in batches, from delimited text, a workbook or a Parquet file."""

from collections.abc import Iterator

from srgtool.files import FilePath, open_input, source_name
from srgtool.table.assembly import assemble
from srgtool.table.column_edits import joined_table
from srgtool.table.layout.repeats import without_copies
from srgtool.table.read_options import ReadOptions
from srgtool.table.sources.charsets import DecodedText
from srgtool.table.sources.delimited.text_reader import delimited_blocks, open_delimited
from srgtool.table.sources.unpacking import as_file, unpack
from srgtool.table.tables import Table

_DEFAULTS = ReadOptions()


def read_table(path: FilePath, options: ReadOptions = _DEFAULTS) -> Table:
    return next(without_copies([joined_table(_file_batches(path, options))]))


def read_batches(path: FilePath, options: ReadOptions = _DEFAULTS) -> Iterator[Table]:
    """The table in one or more runs of rows, all with the same columns.

    Memory does not grow with the rows, except for a workbook, which comes whole.
    """
    return without_copies(_file_batches(path, options))


def _file_batches(path: FilePath, options: ReadOptions) -> Iterator[Table]:
    source = source_name(path)
    with open_input(path) as stream:
        content = unpack(stream, source)
        if content.kind == "workbook":
            from srgtool.table.sources.workbook import workbook_tables

            with as_file(content) as file:
                yield from workbook_tables(file, options, source)
        elif content.kind == "parquet":
            from srgtool.table.sources.parquet import parquet_tables

            with as_file(content) as file:
                yield from parquet_tables(file, options, source)
        else:
            text = DecodedText(content.blocks, options.encoding, source)
            parser = open_delimited(text, path, options)
            frame = Table(
                (), source, parser.layout.has_header, delimiter=parser.delimiter, options=options
            )
            yield from assemble(delimited_blocks(text, parser), parser.layout, frame)
