"""Gives a file to the reader of its format. Only the reader that is needed is imported."""

import os
from collections.abc import Container, Iterator
from typing import IO

from srgtool.files import STANDARD, FilePath, open_input, source_name
from srgtool.table.assembly import assemble
from srgtool.table.read_options import ReadOptions
from srgtool.table.sources.compression import as_file, unpacked
from srgtool.table.sources.delimited.text_reader import delimited_blocks, open_delimited
from srgtool.table.sources.signatures import Kind, text_kind
from srgtool.table.sources.text.charsets import DecodedText
from srgtool.table.tables import Table


def has_parts(path: FilePath) -> bool:
    """Whether it is a folder or a pattern. A file whose name has a wildcard is neither."""
    name = os.fspath(path)
    if name == STANDARD or os.path.lexists(name):
        return name != STANDARD and os.path.isdir(name)
    return any(wildcard in name for wildcard in "*?[")


def file_batches(
    path: FilePath, options: ReadOptions, wanted: Container[str] | None = None
) -> Iterator[Table]:
    """At least one batch. A format that can pass over columns reads only those `wanted`."""
    source = source_name(path)
    with open_input(path) as stream, unpacked(stream, source) as content:
        if content.kind == "text":
            text = DecodedText(content.blocks, options.encoding, source)
            yield from _text_batches(text, path, options)
        else:
            with as_file(content) as file:
                yield from _binary_batches(content.kind, file, options, source, wanted)


def _text_batches(text: DecodedText, path: FilePath, options: ReadOptions) -> Iterator[Table]:
    kind = text_kind(text)
    if kind == "json":
        from srgtool.table.sources.text.json_records import json_table

        yield json_table(text, options)
    elif kind == "arff":
        from srgtool.table.sources.text.arff import arff_tables

        yield from arff_tables(text, options)
    else:
        parser = open_delimited(text, path, options)
        frame = Table(
            (), text.source, parser.layout.has_header, delimiter=parser.delimiter, options=options
        )
        yield from assemble(delimited_blocks(text, parser), parser.layout, frame)


def _binary_batches(
    kind: Kind, file: IO[bytes], options: ReadOptions, source: str, wanted: Container[str] | None
) -> Iterator[Table]:
    if kind == "parquet":
        from srgtool.table.sources.columnar import parquet_tables

        yield from parquet_tables(file, options, source, wanted)
    elif kind == "feather":
        from srgtool.table.sources.columnar import feather_tables

        yield from feather_tables(file, options, source)
    elif kind in ("zip", "xls"):
        from srgtool.table.sources.workbook import workbook_tables

        yield from workbook_tables(file, options, source, is_zip=kind == "zip")
    else:
        from srgtool.table.sources.labelled.statistical import statistical_table

        yield statistical_table(kind, file, options, source)
