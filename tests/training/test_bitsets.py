import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgtool.training.bits import bit_counts
from srgtool.training.bits.bit_counts import Counter
from srgtool.training.bits.bitsets import lay_out

SEEDS = st.integers(0, 10**6)


@given(SEEDS, st.integers(1, 300), st.integers(1, 4))
def test_counts_are_the_sums_of_the_weights(seed, size, classes):
    draw = np.random.default_rng(seed)
    labels, weights = draw.integers(0, classes, size), draw.integers(1, 1000, size)
    mask = draw.random(size) < 0.5
    layout = lay_out(labels, weights, classes)
    bits = layout.pack(mask)
    assert layout.count(bits).tolist() == [
        weights[mask & (labels == c)].sum() for c in range(classes)
    ]
    assert (layout.unpack(bits) == mask).all()


@pytest.mark.parametrize(("compiled", "threads"), [(False, 1), (True, 1), (True, 3)])
def test_every_counting_path_gives_pythons_own_bit_counts(compiled, threads, monkeypatch):
    monkeypatch.setattr(bit_counts, "THREADED_FROM", 0)
    draw = np.random.default_rng(0)
    for sets, words, rows in [(1, 1, 4), (3, 5, 101), (17, 70, 4), (9, 300, 4)]:
        bitsets, masks = (draw.integers(0, 2**64, (n, words), np.uint64) for n in (sets, rows))
        masks[draw.random(masks.shape) < 0.3] = 0
        masks[0] = 0
        weights = np.sort(draw.integers(1, 4, words))
        expected = [
            [
                sum(int(w) * int(x).bit_count() for w, x in zip(weights, mask & row, strict=True))
                for row in bitsets
            ]
            for mask in masks
        ]
        assert Counter(bitsets, weights, compiled, threads).count(masks).tolist() == expected
