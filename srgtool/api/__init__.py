"""The commands as Python functions. They are imported from `srgtool` itself."""
