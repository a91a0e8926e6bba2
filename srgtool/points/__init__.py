"""Learning a scorecard.

Start with `card_learner.learn_card`. `attribute_bins` lays out the clauses on offer, `search/`
grows `terms` from them, `glm` fits their weights, and `whole_points` turns those into points.
"""
