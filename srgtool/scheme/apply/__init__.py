"""From cells to cases. Start with `typed_cases.apply_scheme`."""
