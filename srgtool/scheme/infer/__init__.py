"""Guesses at measurement types and orders. Start with `inference`."""
