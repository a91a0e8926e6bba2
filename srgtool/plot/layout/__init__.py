"""A picture as plain numbers. Start with `picture`. Each file has a twin in the page's script."""
