"""Options that several commands share. Start with `common`."""
