"""The default selection: an ordered list of rules with the least errors + price × clauses."""
