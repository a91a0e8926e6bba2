"""Sets of weighted cases as bits, and fast counts of them. Start with `bitsets`."""
