"""A scorecard seen attribute by attribute: its `bands`, and each case's `attribute_points`."""
