"""Exact selection from a pool, as a mixed-integer program. Start with `exact_selection`."""
