"""Groups of rows whose rate or mean is unusual, or has changed.

Start with `findings.find_segments`. `outcomes` gives each row its value, `segment_search` proposes
conditions, and `contrasts` says how far from chance they are.
"""
