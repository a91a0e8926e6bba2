"""The figures agree with category_encoders wherever the definitions do."""

import random

import category_encoders as peer
import numpy as np
import pandas as pd
import pytest

from srgtool.encode.coded_table import encode_table
from srgtool.encode.encode_options import EncodeOptions
from tests.scheme.tables import cells, table

draw = random.Random(7)
# The peer numbers values as they first appear, and a draft does so alphabetically.
VALUES = [*"abcdefg", *draw.choices("abcdefg", range(1, 8), k=293)]
CLASSES = [int(draw.random() < 0.25 + ord(value) % 4 / 7) for value in VALUES]
FRAME, TARGET = pd.DataFrame({"v": VALUES}), pd.Series(CLASSES)


def ours(method, values=None, **options):
    made = table(v=VALUES, y=CLASSES)
    coded, fitted = encode_table(made, None, EncodeOptions(method, target="y", **options))
    if values is not None:
        coded, _ = encode_table(table(v=values), fitted)
    return np.array([c for name, c in cells(coded).items() if name != "y"], dtype=float).T


PEERS = {
    "label": lambda: peer.OrdinalEncoder(),
    "one-hot": lambda: peer.OneHotEncoder(),
    "binary": lambda: peer.BinaryEncoder(),
    "hashing": lambda: peer.HashingEncoder(max_process=1),
    "frequency": lambda: peer.CountEncoder(normalize=True),
    "mean": lambda: peer.MEstimateEncoder(m=0),
    "james-stein": lambda: peer.JamesSteinEncoder(model="independent"),
}


@pytest.mark.parametrize("method", PEERS)
def test_the_codes_agree(method):
    encoder = PEERS[method]().fit(FRAME, TARGET)
    np.testing.assert_allclose(ours(method), encoder.transform(FRAME), rtol=1e-12)
    # The peer's label for an unseen value is -1.
    if method != "label":
        new = ["g", "new", "newer"]
        theirs = encoder.transform(pd.DataFrame({"v": new}))
        np.testing.assert_allclose(ours(method, new), theirs, rtol=1e-12)


def test_the_probability_ratio_is_the_weight_of_evidence_times_the_overall_odds():
    evidence = peer.WOEEncoder(regularization=0).fit(FRAME, TARGET).transform(FRAME)
    odds = TARGET.mean() / (1 - TARGET.mean())
    np.testing.assert_allclose(ours("probability-ratio"), np.exp(evidence) * odds, rtol=1e-12)


def test_a_fold_for_each_row_is_leave_one_out():
    theirs = peer.LeaveOneOutEncoder().fit_transform(FRAME, TARGET)
    np.testing.assert_allclose(ours("mean", folds=len(VALUES)), theirs, rtol=1e-12)
