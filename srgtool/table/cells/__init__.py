"""Numbers and dates as people write them. Start with `numbers` and `dates`."""
