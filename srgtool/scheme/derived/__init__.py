"""Attributes that are computed from others.

Start with `expressions`, the small tree that an attribute's `derive` is parsed into. `arithmetic`
gives a sum its type and `derived_columns` computes the cells. `offers` has those that a table
gives unasked, and `derived_table` settles which of them all a run needs.
"""
