"""Counts, overlap, prediction and cross-validation."""
