"""The `srg` program. Only this package knows click, rich and the terminal.

Start with `main`. Each file in `commands/` parses its `options/`, calls the library and prints
through `output/`.
"""
