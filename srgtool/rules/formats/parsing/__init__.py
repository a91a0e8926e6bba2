"""Reads typed rules. Start with `list_parser`."""
