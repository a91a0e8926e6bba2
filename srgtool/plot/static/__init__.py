"""Pictures drawn by matplotlib. Start with `figure`."""
