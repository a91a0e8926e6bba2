"""Moved to `cuts`."""

from srgtool.training.cuts import ranks_of

__all__ = ["ranks_of"]
