"""The block layout as plain numbers, and its static and HTML renderers."""
