"""Finds a card's terms. Start with `card_search`.

In each round `proposals` reads candidates off the histograms of what the card still gets wrong,
and `stepwise` adds, drops and swaps them at the cost that `card_prices` sets.
"""
