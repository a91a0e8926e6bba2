"""The measures of a model and of its rules. Each is computed from `tally`, so start there."""
