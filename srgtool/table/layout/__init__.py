"""Titles, headers and footers: which rows of a file are cases. Start with `table_start`."""
