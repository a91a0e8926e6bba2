"""Measurement types, the YAML scheme, inference and the encoders."""
