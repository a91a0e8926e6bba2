"""How good a model is, and what it says of new rows.

Start with `scoring.evaluate`, whose measures are in `scores/`. `cross_validation` repeats it over
`folds/`, and `prediction/` applies a model to rows with no class.
"""
