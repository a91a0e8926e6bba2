from functools import partial

import numpy as np
from pytest import approx

import srgtool
from srgtool.evaluation.held_out import held_out_scores
from srgtool.learners import fit
from srgtool.scheme.apply.learning_sample import Typing
from srgtool.selection.selection_options import SelectionOptions
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.training_cases import prepare
from tests.text_tables import table_of

LEARNER = partial(fit, options=MiningOptions(), selection=SelectionOptions(price=0.5))
# The class of a bed can be learnt by heart, and says nothing of another bed.
BEDS = table_of({"bed": list("abcdefghijkl") * 10, "y": ["p", "q"] * 60})


def test_every_row_is_scored_once_and_a_unit_is_held_out_whole():
    plain, grouped = (prepare(Typing(group_by=name)(BEDS)) for name in (None, "bed"))
    assert (found := held_out_scores(plain, LEARNER)).rows == 120 and found.accuracy == 1
    assert held_out_scores(grouped, LEARNER).accuracy == 0.5
    assert held_out_scores(plain, LEARNER, tested=1).rows == 40
    assert held_out_scores(grouped, LEARNER, folds=13) is None


def test_repeats_give_the_mean_of_as_many_seeds():
    dice = np.random.default_rng(0)
    x = dice.integers(0, 50, 120)
    table = table_of(
        {"x": list(map(str, x)), "y": list(map(str, x + dice.normal(0, 20, 120) > 25))}
    )
    own = {"folds": 3, "price": 1, "independent": True}
    single = [srgtool.cross_validate(table, **own, seed=seed) for seed in range(3)]
    found = srgtool.cross_validate(table, **own, repeats=3)
    assert (found.rows, found.cases, found.repeats, len(found.folds)) == (120, 120, 3, 9)
    assert len({report.accuracy for report in single}) > 1
    assert found.accuracy == approx(np.mean([report.accuracy for report in single]))
    assert found.log_loss == approx(np.mean([report.log_loss for report in single]))
    assert np.ptp(found.interval("accuracy")) == approx(np.ptp(single[0].interval("accuracy")), 0.1)
