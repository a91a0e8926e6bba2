"""What a row is: a case of its own, one of a person's several rows, or a pasted copy.

Start with `guess.find_units`.
"""
