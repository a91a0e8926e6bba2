"""Models as SQL, Python and PMML.

Start with `showing.show`. `lowering` reduces a model to plain tests, which each writer spells.
"""
