"""How good a model is, and what it says of new rows.

Start with `table_scores`, which sums a table into the tally of `scores/`, and `model_evaluation`,
which reads it. `held_out` and `cross_validation` repeat that over folds, and `prediction/` applies
a model to rows with no target.
"""
