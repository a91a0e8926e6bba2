"""Learning a scorecard.

Start with `card_learning.learn_card`. `binning` lays out the clauses on offer, `search/` grows
`terms` from them, `response` fits their weights, and `rounding` turns those into points.
"""
