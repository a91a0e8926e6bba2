"""Models as SQL. Start with `sql_model`; `sql_dialects` has what differs between engines."""
