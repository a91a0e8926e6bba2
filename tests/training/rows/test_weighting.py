from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgtool.training.rows.training_cases import prepare
from srgtool.training.rows.weights import exact_weights
from tests.learning_tables import cases_of


def training_with(weights):
    rows = [{"x": n, "w": weight, "class": "ab"[n % 2]} for n, weight in enumerate(weights)]
    training = prepare(cases_of(rows, {"x": "ratio"}, weight="w"))
    return training.take(np.argsort(training.cases.columns["x"].values))


@given(st.lists(st.integers(1, 50_000), min_size=2, max_size=12), st.sampled_from([1, 3, 100]))
def test_weights_keep_their_proportions_exactly(numerators, denominator):
    whole = exact_weights(training_with([n / denominator for n in numerators])).tolist()
    assert len({Fraction(w, n) for w, n in zip(whole, numerators, strict=True)}) == 1


def test_weights_with_no_common_measure_are_true_to_twelve_digits():
    weights = np.sqrt(np.arange(2, 40))
    whole = exact_weights(training_with(weights.tolist()))
    assert whole / whole.sum() == pytest.approx(weights / weights.sum(), abs=1e-12)


def test_class_weights_are_exact_too():
    training = training_with([1, 2, 6])
    assert exact_weights(training, "balanced").tolist() == [1, 7, 6]
    assert exact_weights(training, {"a": 1.01}).tolist() == [101, 200, 606]
