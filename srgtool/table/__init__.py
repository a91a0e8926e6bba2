"""Bytes to named columns and back: encodings, dialects, limits."""
