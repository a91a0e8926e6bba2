"""Each folder here holds what one release wrote. None of it may be made again by a later one."""

import json
import pickle
from pathlib import Path

import pandas as pd
import pytest
from sklearn.base import clone

from tests.released.interface import interface


def releases_with(name):
    folders = sorted(path.parent for path in Path(__file__).parent.glob(f"[0-9]*/{name}"))
    return pytest.mark.parametrize("release", folders, ids=lambda folder: folder.name)


every_release = releases_with("interface.json")


@every_release
def test_its_commands_flags_keys_and_python_names_remain(release):
    promised = json.loads((release / "interface.json").read_text())
    assert sorted({*promised} - {*interface(release)}) == []


@every_release
def test_its_scheme_gives_the_same_codes(release, srg):
    coded = srg("encode", release / "visits.csv", "--scheme", release / "scheme.yaml").out
    assert coded == (release / "coded.csv").read_text()


@every_release
def test_its_pool_gives_the_same_rules(release, srg):
    rules = srg("show", "--bare", stdin=srg("select", release / "pool.json").out).out
    assert rules == (release / "selected.txt").read_text()


@pytest.mark.parametrize(("name", "columns"), [("rules.json", [0, 1, 2]), ("rules.txt", [0, 2])])
@every_release
def test_its_rules_predict_the_same(release, srg, name, columns):
    srg("predict", release / name, release / "visits.csv", "-o", "scored.csv")
    expected = pd.read_csv(release / "predicted.csv").iloc[:, columns]
    pd.testing.assert_frame_equal(pd.read_csv("scored.csv")[expected.columns], expected)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@every_release
def test_its_pickled_classifiers_predict_the_same_and_can_learn_again(release):
    X, expected = pd.read_csv(release / "visits.csv"), pd.read_csv(release / "classified.csv")
    y = X.pop("outcome")
    for name, opened in pickle.loads((release / "classifiers.pickle").read_bytes()).items():
        for model in (opened, pickle.loads(pickle.dumps(opened))):
            assert model.predict(X).tolist() == expected[name].tolist()
            shares = expected[[f"{name} {label}" for label in model.classes_]].to_numpy()
            assert model.predict_proba(X) == pytest.approx(shares, abs=1e-6)
        assert clone(opened).fit(X, y).score(X, y) > 0.8


@pytest.mark.parametrize("form", ["json", "txt"])
@pytest.mark.parametrize("name", ["card", "classes", "quantity"])
@releases_with("card.json")
def test_its_scorecards_predict_the_same(release, srg, name, form):
    srg("predict", release / f"{name}.{form}", release / "visits.csv", "-o", "scored.csv")
    expected = pd.read_csv(release / f"{name}-predicted.csv")
    pd.testing.assert_frame_equal(pd.read_csv("scored.csv")[expected.columns], expected)


@releases_with("card-pool.json")
def test_its_pool_for_a_scorecard_gives_a_card(release, srg):
    card = json.loads(srg("select", release / "card-pool.json").out)
    assert card["format"] == "srg-points" and card["class"] == "ill" and card["rules"]


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@releases_with("regressor.pickle")
def test_its_pickled_regressor_predicts_the_same_and_can_learn_again(release):
    X = pd.read_csv(release / "visits.csv")
    y = X.pop("age")
    opened = pickle.loads((release / "regressor.pickle").read_bytes())
    expected = pd.read_csv(release / "regressed.csv")["age"].to_numpy()
    assert opened.predict(X) == pytest.approx(expected, abs=1e-6)
    assert clone(opened).fit(X, y).score(X, y) > 0.2
