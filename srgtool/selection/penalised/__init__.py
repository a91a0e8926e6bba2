"""The default selection: the list with the least errors + price × clauses.

Start with `list_selection`, and then `local_search`.
"""
