import json

import numpy as np
import pytest

import srgtool
from benchmarks.repeated import visits
from srgtool.notes import muted
from tests.large_tables import lower_the_limits
from tests.learning_tables import cases_of, learn


def learnt(srg, table, *options):
    pool = srg("mine", *options, stdin=table.to_csv(index=False)).out
    return json.loads(srg("select", stdin=pool).out)


@pytest.mark.parametrize("file", ["noise", "duplicates"])
def test_repeated_noise_gives_no_rule(srg, shared, file):
    model = json.loads(srg("fit", shared / "cases" / "repeated-units" / f"{file}.csv").out)
    assert (model["rules"], model["provenance"]["no_finding"]) == ([], True)


@pytest.mark.parametrize(
    "setting",
    [
        {"effect": "age"},
        {"people": 8, "rows_each": 60, "spread": 1, "effect": "dose"},
        {"people": 5, "rows_each": 200, "spread": 0, "effect": "dose"},
    ],
)
def test_a_real_effect_comes_back_alone(setting):
    with muted():
        model = srgtool.fit(visits(0, **setting), target="y", group_by="patient_id")
    assert model.attributes == (setting["effect"],)


def test_a_pool_carries_the_unit(srg):
    table = visits(1, people=60)
    assert learnt(srg, table, "--independent", "--ignore", "patient_id")["rules"]
    model = learnt(srg, table)
    assert model["rules"] == []
    assert model["provenance"]["unit"] == {"column": "patient_id", "guessed": True}


def test_a_sample_of_a_large_table_keeps_its_units(srg, monkeypatch):
    lower_the_limits(monkeypatch)
    table = visits(2, people=60, rows_each=50).to_csv(index=False)
    run = srg("fit", "--group-by", "patient_id", stdin=table)
    assert "sample" in run.err and json.loads(run.out)["rules"] == []


def test_one_of_a_few_sites_can_be_named(srg):
    table = visits(3, people=5, rows_each=100, spread=0).rename(columns={"patient_id": "site"})
    table["site"] = table["site"].map(lambda number: "ABCDE"[number - 1001])
    table.loc[table["site"] == "C", "y"] = "other"
    model = learnt(srg, table[["site", "dose", "y"]], "--group-by", "site", "--class", "other")
    assert model["rules"][0]["when"]["all"] == [{"attribute": "site", "op": "in", "values": ["C"]}]


@pytest.mark.parametrize("planted", [False, True])
def test_no_word_of_a_large_vocabulary_comes_in_by_chance(planted):
    draw, rows = np.random.default_rng(0), []
    for _ in range(1500):
        words = {f"w{n}" for n in draw.integers(0, 1500, 12)} | {f"c{draw.integers(4)}"}
        chance = (0.9 if "c0" in words else 0.3) if planted else 0.5
        rows.append({"x": " ".join(sorted(words)), "class": "ny"[draw.random() < chance]})
    found = learn(cases_of(rows, {"x": "text"})).rules
    assert [part.value for rule in found for part in rule.when.parts] == ["c0"] * planted
