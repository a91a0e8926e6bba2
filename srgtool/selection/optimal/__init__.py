"""Exact selection from a pool, as a mixed-integer program that HiGHS solves."""

from srgtool.selection.optimal.exact_selection import select_optimal

__all__ = ["select_optimal"]
