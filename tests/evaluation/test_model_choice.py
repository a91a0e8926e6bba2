import json

import numpy as np
import pandas as pd

import srgtool


def flags(rows, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).integers(2, size=(rows, 9))).add_prefix("f")


def test_a_sum_of_many_small_effects_gets_a_card(said):
    table = flags(600)
    table["y"] = np.where(table.sum(axis=1) > 4, "yes", "no")
    model = srgtool.fit(table, model="auto")
    choice = model.provenance["choice"]
    assert isinstance(model, srgtool.Scorecard) and choice["points"] > choice["list"] + 0.1
    lead = f"a lead of {100 * (choice['points'] - choice['list']):.1f} points"
    assert any("chose a scorecard" in text and lead in text for text in said)
    assert model.rules == srgtool.fit(table, model="points").rules


def test_a_tie_goes_to_the_smaller_and_a_pool_chooses_as_fit_does(srg):
    table = flags(400)
    table["y"] = np.where(table.f0 & table.f1, "a", np.where(table.f2, "b", "c"))
    table.to_csv("t.csv", index=False)
    fitted = srg("fit", "t.csv", "--model", "auto")
    sizes = [srgtool.fit("t.csv", model=kind).clauses for kind in ("list", "points")]
    assert srgtool.parse_rules(fitted.out).clauses == min(sizes) and "tie" in fitted.err
    pool = srg("mine", "t.csv", "--model", "auto").out
    assert srg("select", stdin=pool).out == fitted.out
    assert json.loads(srg("select", "--model", "list", stdin=pool).out)["format"] == "srg-rules"


def test_a_rare_class_is_judged_by_ranking():
    table = flags(4000)
    risk = 0.004 * 1.7 ** table.iloc[:, :6].sum(axis=1)
    table["y"] = np.where(np.random.default_rng(1).random(4000) < risk, "yes", "no")
    model = srgtool.fit(table, model="auto")
    assert model.provenance["choice"]["measure"] == "auc" and isinstance(model, srgtool.Scorecard)


def test_an_option_that_suits_one_kind_settles_it():
    table = flags(200).assign(y=lambda t: t.f0.map({0: "no", 1: "yes"}))
    assert isinstance(srgtool.fit(table, model="auto", algorithm="srg1"), srgtool.RuleSet)
    assert isinstance(srgtool.fit(table, model="auto", pdo=20), srgtool.Scorecard)
