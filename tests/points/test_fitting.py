import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import LogisticRegression, PoissonRegressor

from srgtool.points import attribute_bins
from srgtool.points.attribute_bins import bin_cases
from srgtool.points.glm import Response
from srgtool.points.search.stepwise import Bargain, stepwise
from srgtool.rules.masks import matches
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.table.sources.data_frames import table_from_frame


def mixed_cases(seed):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {
            "amount": np.where(rng.random(90) < 0.5, 0, rng.normal(size=90).round(2)),
            "far": rng.choice([1, 2, 3, np.inf], 90),
            "job": rng.choice(list("abcd"), 90),
            "size:ordinal": rng.integers(1, 5, 90),
            "month:cyclical": rng.integers(1, 13, 90),
            "coded": rng.choice([-9, -8, 1, 2, 3, 4], 90),
            "said:text": [" ".join(rng.choice(["good", "bad", "app", "is"], 3)) for _ in range(90)],
            "answers": [";".join(rng.choice(list("uvwxyz"), 2, replace=False)) for _ in range(90)],
        }
    ).mask(rng.random((90, 8)) < 0.1)
    scheme = Scheme((Attribute("coded", Measurement.RATIO, special=(-9.0, -8.0)),))
    return apply_scheme(table_from_frame(frame.assign(y=rng.choice(["p", "q"], 90))), scheme)


@given(st.integers(0, 12))
def test_the_sums_of_bins_are_those_of_each_clauses_cases(seed):
    cases = mixed_cases(seed)
    binned, numbers = bin_cases(cases, np.ones(90, np.int64)), np.arange(90.0)
    sums = binned.sums(binned.histograms(np.arange(90), numbers, numbers**2))
    for clause, pair in zip(binned.clauses, sums.T, strict=True):
        inside = numbers[matches(clause, cases)]
        assert pair.tolist() == [inside.sum(), (inside**2).sum()], clause


def test_the_compiled_histograms_equal_numpys_to_the_bit(monkeypatch):
    binned = bin_cases(mixed_cases(0), np.ones(90, np.int64))
    arguments = np.arange(0, 90, 2), *np.random.default_rng(0).normal(size=(2, 45))
    plain = binned.histograms(*arguments)
    monkeypatch.setattr(attribute_bins, "COMPILED_FROM_CELLS", 0)
    assert np.array_equal(binned.histograms(*arguments), plain)


@pytest.mark.parametrize("link", ["logit", "softmax", "log"])
def test_the_weights_are_scikit_learns(link):
    rng = np.random.default_rng(0)
    X, weights = rng.random((2500, 3)) < 0.4, rng.random(2500) + 0.5
    y = rng.binomial(1 if link == "logit" else 2, 0.2 + 0.5 * X[:, 0])
    peer = LogisticRegression(C=1 / 3, tol=1e-9)
    if link == "log":
        peer = PoissonRegressor(alpha=3 / weights.sum(), tol=1e-9)
    peer.fit(X, y, weights)
    count = 3 if link == "softmax" else 1
    outcomes = (y == np.arange(3)[:, None] if count > 1 else y[None]).astype(float)
    terms = np.tile(np.vstack([np.ones(2500, bool), X.T]), (count, 1))
    response, values, _ = Response(link, outcomes, weights).merged(terms)
    ridge, columns = np.tile([1e-6, 3, 3, 3], count), np.repeat(np.arange(count), 4)
    found, _ = response.fitted(values, columns, ridge, np.zeros(4 * count))
    assert len(response.weights) == 8
    assert found.reshape(count, 4)[:, 1:] == pytest.approx(np.atleast_2d(peer.coef_), abs=2e-3)


@given(st.integers(0, 1000), st.integers(1, 6))
def test_no_single_move_beats_the_stepwise_choice(seed, budget):
    rng = np.random.default_rng(seed)
    X = np.hstack([np.ones((40, 1)), rng.normal(size=(40, 7)) + rng.normal(size=(40, 1))])
    pulls, ridge = X.T @ (X @ rng.normal(0, 0.6, 8) + rng.normal(size=40)), np.full(8, 0.01)
    curvature, sizes = X.T @ X + np.diag(ridge), np.array([0.0] + [1] * 7)
    bargain = Bargain(
        pulls,
        curvature,
        ridge,
        2 * sizes,
        np.eye(8)[:, 1:],
        1,
        sizes,
        0 * sizes,
        sizes == 0,
        budget,
        9,
    )

    def cost(terms):
        terms = sorted(terms)
        return (
            3 * len(terms)
            - pulls[terms] @ np.linalg.solve(curvature[terms][:, terms], pulls[terms]) / 2
        )

    chosen = [0]
    for _ in range(10):
        chosen = stepwise(bargain, chosen, 50)[0]
    others = [{*chosen} - {out} | {added} for out in (None, *chosen[1:]) for added in range(8)]
    assert cost(chosen) <= min(cost(terms) for terms in others if len(terms) <= budget + 1) + 0.06
