"""A scorecard seen attribute by attribute: its `bands`, and the `training_range` of its numbers."""
