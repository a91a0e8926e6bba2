"""Conditions, and the models that are made of them.

Start with `conditions`, which has a class for each kind of clause, and then `models`, the interface
that `ruleset` and `scorecard` both meet. `formats/` reads and writes models, `binding/` joins one
to a table, and `row_filter` is `--where`.
"""
