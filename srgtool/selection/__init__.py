"""From a pool of candidates to a rule set."""
