"""What a person reads in the terminal. Start with `terminal`."""
