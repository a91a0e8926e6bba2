"""Reads typed rules. Start with `text_reading`."""
