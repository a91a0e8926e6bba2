"""What a user should know about a learnt model: leaks, the baseline, and how it does on new rows.

Start with `advised_learners`, which wraps `srgtool.learners` for the commands and the functions.
"""
