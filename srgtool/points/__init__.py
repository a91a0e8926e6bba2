"""Learning a scorecard.

Start with `card_learning.learn_card`. It grows `terms` in `card_search`, round by round:
`proposals` reads candidates off the `histograms` of what the card still gets wrong, `stepwise`
adds, drops and swaps them at the cost that `pricing` sets, and `response` refits the weights.
`rounding` then turns weights into points.
"""
