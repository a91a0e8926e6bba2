"""From training cases to a pool of candidate rules."""
