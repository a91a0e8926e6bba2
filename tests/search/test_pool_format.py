import json

import jsonschema
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgtool.errors import InputError, SrgError
from srgtool.rules.masks import matches
from srgtool.search.pool_format import pool_from_json, pool_to_json, read_pool
from srgtool.search.pool_search import mine
from srgtool.selection.selection_options import SelectionOptions
from srgtool.selection.strategies import select
from srgtool.training.mining_options import MiningOptions
from tests.conftest import ROOT
from tests.large_tables import claims, lower_the_limits
from tests.learning_tables import mixed_cases, true_classes

SAMPLE = ROOT / "tests" / "formats" / "pool-v1.json"
SCHEMA = json.loads((ROOT / "srgtool" / "search" / "pool.schema.json").read_text())


@given(mixed_cases())
def test_a_pool_reads_back_as_it_was_written(cases):
    pool = mine(cases, MiningOptions(max_clauses=3))
    text = pool_to_json(pool)
    again = pool_from_json(text)
    assert pool_to_json(again) == text
    assert again.training.counts.sum() == cases.rows
    for rule in again.rules[:10]:
        matched = matches(rule.when, cases)
        right = matched & (true_classes(cases) == rule.label)
        assert (rule.counts.covered, rule.counts.correct) == (matched.sum(), right.sum())


def test_the_version_1_sample_opens_whole():
    pool = read_pool(SAMPLE)
    assert json.loads(pool_to_json(pool))["rules"] == json.loads(SAMPLE.read_text())["rules"]
    assert pool.training.counts.sum() == 40
    assert pool.training.cases.weights.sum() == 60
    assert np.isnan(pool.training.cases.columns["length"].values).any()
    assert (pool.options.class_weight, pool.options.seed) == ({"c1": 2.0}, 7)
    assert select(pool, SelectionOptions()).rules[0].when == pool.options.keep.rules[0].when


def test_the_schema_accepts_the_sample_and_refuses_a_pool_without_cases():
    document = json.loads(SAMPLE.read_text())
    jsonschema.validate(document, SCHEMA)
    del document["cases"]
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(document, SCHEMA)


def test_a_pools_rules_have_the_schema_of_a_rule_sets():
    rules = json.loads((ROOT / "srgtool" / "rules" / "formats" / "rules.schema.json").read_text())
    assert {name: SCHEMA["$defs"][name] for name in rules["$defs"]} == rules["$defs"]


def test_a_newer_version_is_refused_by_name():
    with pytest.raises(InputError, match="version 4"):
        pool_from_json(json.dumps({**json.loads(SAMPLE.read_text()), "version": 4}))


def places(node):
    if isinstance(node, dict | list):
        for key in list(node) if isinstance(node, dict) else range(min(len(node), 5)):
            yield node, key
            yield from places(node[key])


@given(st.data())
def test_a_damaged_pool_gives_an_error_or_rules(data):
    for _ in range(8):
        sample = SAMPLE.with_name(f"pool-v{data.draw(st.sampled_from([1, 3]))}.json")
        document = json.loads(sample.read_text())
        node, key = data.draw(st.sampled_from(list(places(document))))
        damage = data.draw(
            st.sampled_from(["drop", None, -1, 10**30, 0.5, "x", [], {}, [[1]], True])
        )
        if damage == "drop":
            del node[key]
        else:
            node[key] = damage
        try:
            ruleset = select(pool_from_json(json.dumps(document)), SelectionOptions())
        except SrgError as error:
            assert 0 < len(str(error).splitlines()) <= 2
        else:
            assert ruleset.target == json.loads(sample.read_text())["target"]


def test_the_version_2_sample_opens_whole():
    text = SAMPLE.with_name("pool-v2.json").read_text()
    jsonschema.validate(json.loads(text), SCHEMA)
    pool = pool_from_json(text)
    assert json.loads(pool_to_json(pool))["options"] == json.loads(text)["options"]
    assert (pool.options.monotone, pool.options.negation) == ((("length", "up"),), False)
    assert pool.training.cases.vouched == {"colour", "length"}


def test_a_released_pool_opens_with_a_group_count_that_had_no_effect():
    document = json.loads(SAMPLE.read_text())
    document["options"] |= {"algorithm": "srg1", "group_count": 5}
    assert pool_from_json(json.dumps(document)).options.algorithm == "srg1"


def test_the_version_3_sample_opens_whole():
    text = SAMPLE.with_name("pool-v3.json").read_text()
    jsonschema.validate(json.loads(text), SCHEMA)
    pool = pool_from_json(text)
    assert json.loads(pool_to_json(pool)) == json.loads(text)
    training = pool.training
    assert (training.cases.units.column, training.units.max() + 1) == ("person", 30)
    assert training.counts @ training.cases.columns["months"].is_code("-7") == 12
    assert training.counts @ training.cases.columns["note"].has("refund") == 20


def test_a_pool_that_uses_nothing_new_is_version_2():
    assert json.loads(pool_to_json(read_pool(SAMPLE)))["version"] == 2


def test_a_sampled_pool_counts_the_rows_of_where_unless_its_table_changed(
    srg, tmp_path, monkeypatch
):
    lower_the_limits(monkeypatch)
    table, path = claims(), tmp_path / "claims.csv"
    table.to_csv(path, index=False)
    srg("mine", path, "--where", "age > 40", "-o", "pool.json")
    run = srg("select", "pool.json")
    assert json.loads(run.out)["training"]["rows"] == (table["age"] > 40).sum()
    assert "has changed" not in run.err
    path.write_text(path.read_text().replace("south", "north"))
    assert "has changed since the pool was mined" in srg("select", "pool.json", "-q").err
