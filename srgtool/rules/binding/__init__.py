"""Where a model meets a table: names, values and types are matched up. Start with `bind`."""
