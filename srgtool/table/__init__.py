"""Bytes to named columns of text cells, and back.

Start with `reader.read_table`. It picks a format from `sources/`, finds the header with
`layout/`, and gives a `tables.Table`. `cells/` reads numbers and dates, and `writer` writes.
"""
