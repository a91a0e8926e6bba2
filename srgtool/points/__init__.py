"""Learning a scorecard.

Start with `card_learner.fit_card`. `attribute_bins` lays out the clauses on offer, `search/` grows
`terms` from them with weights from `glm`, `true_lines` rewrites those to read well, and
`whole_points` rounds their weights. `tuning` has the constants.
"""
