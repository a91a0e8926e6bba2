"""From training cases to a pool of candidate rules.

Start with `pool_search.mine`. It calls the default search in `beam/`, the paper's algorithms in
`published/`, which run on `lattice/`, or `around`. `pool` is the result.
"""
