"""One pure block around one case. Start with `hyperblock`."""
