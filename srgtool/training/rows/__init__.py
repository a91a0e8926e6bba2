"""The labelled cases: each held once, with its weight, or a sample that stands for a table."""
