"""One case: its answer, why, and the least that would change it.

Start with `case_explanation`. `what_if` runs the model on the case with other cells, and
`least_changes` finds the fewest that give another answer.
"""
