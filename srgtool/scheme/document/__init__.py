"""A scheme as a file. Start with `plain_form`, which YAML, rule sets and pools all use."""
