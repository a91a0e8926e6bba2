"""Clauses, conditions and rule sets, with their JSON and text forms."""
