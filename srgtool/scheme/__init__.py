"""What each column measures, and a table's cells as typed cases.

Start with `model.Scheme` and `cases.Cases`. `apply/` turns a table into cases, `infer/` guesses
what a scheme leaves out, and `document/` reads and writes the YAML.
"""
