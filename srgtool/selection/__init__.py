"""From a pool of candidates to a rule list.

Start with `selecting.select`. It calls the default strategy in `penalised/`, the paper's in
`published/`, or the exact one in `optimal/`.
"""
