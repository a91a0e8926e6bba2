"""The default search: a beam over clause bitsets. Start with `sequential_cover`."""
