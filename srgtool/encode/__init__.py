"""The codings of a table as numbers, and the way back.

Start with `coded_table`. `encoders` has the columns that each method makes, and `decode` undoes it.
"""
