"""Models as SQL, Python and PMML.

Start with `model_forms.show`. `raw_columns` says how to read each column, `cell_tests` reduces
conditions to plain tests on what was read, and `program` gathers both for the writer of each
format.
"""
