"""CSV and its relatives. Start with `text_reader`."""
