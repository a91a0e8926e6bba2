"""Passes over a table that need not fit in memory. Start with `batches.Batches`."""
