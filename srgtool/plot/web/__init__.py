"""The interactive page, with its script and style. Start with `page`."""
