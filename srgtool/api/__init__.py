"""The commands as Python functions, imported from `srgtool` itself. Start with `fit`."""
