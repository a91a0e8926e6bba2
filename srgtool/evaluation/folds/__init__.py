"""Which rows are held out, and one round of learning without them. Start with `holdout`."""
