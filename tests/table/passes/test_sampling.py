"""The sample of a large table. The expected counts come from pandas."""

import numpy as np
import pandas as pd
import pytest

from srgtool.table.passes.batches import Batches, open_batches
from srgtool.table.passes.reservoir import Lottery
from srgtool.table.passes.row_sample import draw_sample
from srgtool.table.read_options import ReadOptions
from srgtool.table.sources.data_frames import table_from_frame
from tests.large_tables import RARE, ROWS, SAMPLE_ROWS, claims, write_parts


def sample_of(frame, seed=0, batch=1_000):
    tables = [table_from_frame(frame[at : at + batch]) for at in range(0, len(frame), batch)]
    return drawn_from(Batches(tables), seed)


def drawn_from(batches, seed=0):
    sample = draw_sample(batches, Lottery("outcome", seed, SAMPLE_ROWS, 600))
    cells = {c.name: np.array(list(c.cells))[c.codes] for c in sample.table.columns}
    return pd.DataFrame({**cells, "stands_for": sample.stands_for})


def test_only_the_seed_changes_it():
    frame = claims()
    sample = sample_of(frame)
    assert sample.equals(sample_of(frame.sample(frac=1, random_state=1), batch=370))
    assert not sample.equals(sample_of(frame, seed=1))


@pytest.mark.parametrize("order", ["serial", "age"], ids=["borne out", "too low"])
def test_a_guess_from_the_first_part_changes_nothing(tmp_path, order):
    frame = claims().assign(serial=range(ROWS)).sort_values(order, ascending=False)
    parts = open_batches(write_parts(frame, tmp_path / "parts", 8), ReadOptions())
    assert parts.rows == ROWS
    assert drawn_from(parts).equals(sample_of(frame))


def test_a_rare_class_is_whole_and_the_others_keep_their_shares():
    frame = claims()
    sample = sample_of(frame)
    assert sample.query("outcome == 'fraud'").stands_for.tolist() == [1] * RARE
    assert 0.7 * SAMPLE_ROWS < (sample.stands_for > 0).sum() < 1.5 * SAMPLE_ROWS
    sizes = sample.groupby("outcome").stands_for.sum().to_dict()
    assert sizes == pytest.approx(frame.outcome.value_counts().to_dict(), rel=0.15)


@pytest.mark.parametrize("seed", range(3))
def test_a_row_that_is_half_the_table_is_not_left_to_chance(seed):
    frame = claims()
    common = pd.DataFrame({"region": "moon", "amount": 0, "age": 0, "outcome": ["paid"] * ROWS})
    sample = sample_of(pd.concat([frame, common]), seed)
    assert sample.query("region == 'moon'").stands_for.sum() == ROWS


def test_a_value_in_one_row_is_seen():
    frame = claims()
    frame.loc[4321, "region"] = "moon"
    assert "moon" in set(sample_of(frame).region)
