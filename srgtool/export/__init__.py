"""Models as SQL, Python and PMML.

Start with `program`, which gathers what the writer of each format needs: how to read each column,
from `raw_columns`, and each condition as plain tests on what was read, from `cell_tests`.
"""
