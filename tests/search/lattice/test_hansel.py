from itertools import islice, pairwise
from math import comb

import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgtool.search.lattice import hansel


def spelt(n, order="shortest"):
    return [[hansel.digits(subset, n) for subset in chain] for chain in hansel.chains(n, order)]


def by_doubling(n):
    """Hansel's own construction: two copies of each chain, and the top of one joins the other."""
    if n == 1:
        return [["0", "1"]]
    grown = []
    for chain in by_doubling(n - 1):
        grown += [["0" + s for s in chain] + ["1" + chain[-1]], ["1" + s for s in chain[:-1]]]
    return [chain for chain in grown if chain]


def test_the_chains_of_the_papers_first_figure():
    assert spelt(3) == [["010", "110"], ["100", "101"], ["000", "001", "011", "111"]]


@pytest.mark.parametrize("n", range(1, 13))
def test_chains_partition_the_cube(n):
    chains = list(hansel.chains(n))
    assert len(chains) == comb(n, n // 2)
    assert sorted(subset for chain in chains for subset in chain) == list(range(2**n))
    for chain in chains:
        assert chain[0].bit_count() + chain[-1].bit_count() == n
        assert all(low < high and (low ^ high).bit_count() == 1 for low, high in pairwise(chain))
    assert sorted(spelt(n)) == sorted(by_doubling(n)) == sorted(spelt(n, "longest"))
    assert list(map(len, chains)) == sorted(map(len, chains))
    assert list(map(len, hansel.chains(n, "longest"))) == sorted(map(len, chains), reverse=True)


def test_the_first_chains_come_at_once_however_many_follow():
    assert [len(chain) for chain in islice(hansel.chains(1001), 3)] == [2, 2, 2]


def test_the_walk_of_the_papers_second_figure():
    labelling = hansel.restore(3, lambda subset: subset.bit_count() >= 2)
    assert labelling.tested == (0b010, 0b110, 0b100, 0b101, 0b001, 0b011)


@given(st.integers(1, 7), st.lists(st.integers(1, 127), max_size=6))
def test_every_walk_restores_any_monotone_function(n, lowest):
    lowest = [subset for subset in lowest if subset < 2**n]

    def holds(subset):
        return any(subset & low == low for low in lowest)

    for start, order in hansel.WALKS:
        labelling = hansel.restore(n, holds, start, order)
        assert labelling.labels == tuple(map(holds, range(2**n)))
        for turn, subset in enumerate(labelling.tested):
            for known in labelling.tested[:turn]:
                assert subset & known != (known if holds(known) else subset), "it could be inferred"
        if order == "shortest":
            assert len(labelling.tested) <= comb(n, n // 2) + comb(n, n // 2 + 1), "Hansel's bound"
