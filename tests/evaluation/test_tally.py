"""A tally is a sum: the same bits however the rows are cut up, and no larger for more rows."""

import math
import operator
import pickle
from functools import reduce

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import srgtool
from srgtool.evaluation.model_evaluation import evaluation_of
from srgtool.evaluation.scores import tally as tallies
from srgtool.evaluation.scores.sums import Sums, digits_of, summed
from srgtool.evaluation.table_scores import ScoringTask, evaluate_tables
from tests.evaluation import made_up_models as models

WARD = models.ward(120).sort_values("outcome")
WARD.loc[WARD.index[:3], ["outcome", "cost"]] = None
TABLE = srgtool.read_table(WARD)
MODELS = [models.RISK, models.CLASSES, models.COST, models.TYPED_LIST, models.counted_list(WARD)]


def total(values):
    keys = {"all": np.zeros(len(values), dtype=int)}
    return Sums(keys, {"x": digits_of(np.array(values, dtype=float))}).by(**keys)


@given(st.lists(st.lists(st.floats(-1e200, 1e200), max_size=5), min_size=1, max_size=5))
def test_sums_do_not_depend_on_the_order_and_are_as_good_as_fsum(parts):
    values = [value for part in parts for value in part]
    stepwise = reduce(lambda a, b: summed([a, b]), map(total, parts[::-1])).total("x")
    assert stepwise == total(values).total("x")
    largest = max(map(abs, values), default=0)
    assert stepwise == approx(math.fsum(values), rel=1e-14, abs=largest * 1e-21)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("most", [12, 1000])
@settings(max_examples=4)
@given(cuts=st.lists(st.integers(0, 120), min_size=1, max_size=3), dice=st.randoms())
def test_parts_in_any_order_give_the_same_report(model, most, cuts, dice):
    task = pickle.loads(pickle.dumps(ScoringTask(model, weight="w", by="ward")))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tallies, "MOST_PROBABILITIES", most)
        bound, whole = task.bound(TABLE)[0], task.tally(TABLE)[0]
        parts = [task.tally(TABLE.take(rows))[0] for rows in np.split(np.arange(120), sorted(cuts))]
        dice.shuffle(parts)
        merged = reduce(operator.add, pickle.loads(pickle.dumps(parts)))
    expected, found = evaluation_of(bound, whole), evaluation_of(bound, merged)
    assert found.to_dict() == expected.to_dict()
    assert found.unlabelled == 3
    if expected.error_grid:
        assert np.array_equal(found.error_grid.cases, expected.error_grid.cases)


def test_many_probabilities_are_rounded_with_little_loss(monkeypatch):
    lines = [f"IF age > {age} ADD {0.03 + age / 1000}" for age in range(18, 90)]
    lines += ["IF smoker = no ADD -1.234", "IF ward = b ADD 0.777", "IF ward = c ADD 0.1234"]
    card = srgtool.parse_rules(
        "\n".join(["TARGET outcome", "RISK ill", *lines, "SCALE -3 + 1 a point"])
    )
    frame = models.ward(3000)
    exact = srgtool.evaluate(card, frame)
    monkeypatch.setattr(tallies, "MOST_PROBABILITIES", 400)
    rounded = srgtool.evaluate(card, frame)
    assert len(rounded.tally.tables["ranking"]) <= 400 < len(exact.tally.tables["ranking"]) / 3
    assert (rounded.auc, rounded.log_loss) == approx((exact.auc, exact.log_loss), abs=2e-3)


def test_batches_are_scored_as_they_come(monkeypatch, said):
    monkeypatch.setattr("srgtool.table.passes.batches._START_ROWS", 40)
    batches = (TABLE.take(slice(start, start + 25)) for start in range(0, 120, 25))
    streamed = evaluate_tables(ScoringTask(models.CLASSES), batches)
    assert said.count('Left out 3 rows with no "outcome".') == 1
    whole = srgtool.evaluate(models.CLASSES, TABLE)
    assert streamed.to_dict() == whole.to_dict()
