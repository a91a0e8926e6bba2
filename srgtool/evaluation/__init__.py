"""How good a model is, and what it says of new rows.

Start with `table_scoring`, which sums a table into the tally of `scores/`, and `scoring`, which
reads it. `cross_validation` repeats that over `folds/`, and `prediction/` applies a model to rows
with no target.
"""
