"""What a user should know about a learnt model: leaks, the baseline, and how it does on new rows.

Start with `model_advice`, which wraps `srgtool.learners` for the commands and the functions.
"""
