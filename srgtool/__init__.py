"""Readable if-then rules from categorical and mixed data."""

__version__ = "0.1.0"
