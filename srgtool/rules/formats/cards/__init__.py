"""Scorecards as JSON and as text. Conditions and schemes are written as they are for rule lists."""
