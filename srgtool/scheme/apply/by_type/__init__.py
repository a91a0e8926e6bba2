"""Reads one column's cells as its attribute says, a distinct cell at a time."""
