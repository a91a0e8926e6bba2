"""From a pool of candidates to a rule list.

Start with `strategies.select`. It calls the default strategy in `penalised/`, the paper's in
`published`, or the exact one in `optimal/`.
"""
