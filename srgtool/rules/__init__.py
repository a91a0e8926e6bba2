"""Conditions, and the models that are made of them.

Start with `conditions`, whose meaning is in `masks`, and then `models`, the interface that
`ruleset` and `scorecard` both meet. `formats/` reads and writes models, and `binding/` joins one to
a table.
"""
