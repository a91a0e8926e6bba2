"""The published search: every rule within a group of attributes, along Hansel chains."""
