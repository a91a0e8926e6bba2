"""The commands on a table that they do not hold. pandas and whole tables give what is expected."""

import json
import tempfile

import jsonschema
import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression

import srgtool
from srgtool.scheme.apply import learning_sample
from tests.large_tables import RARE, ROWS, claims, lower_the_limits, write_parts

CARD = ("--model", "points", "--class", "checked")


@pytest.fixture(autouse=True)
def _low_limits(monkeypatch):
    lower_the_limits(monkeypatch)


@pytest.fixture
def parts(tmp_path):
    return write_parts(claims(), tmp_path / "claims")


def matched(scored, rule):
    return scored.rules.fillna("").str.split().map(lambda ids: rule["id"] in ids)


def fitted(srg, *arguments):
    """The model's document, and the rows of `claims` with its predictions."""
    srg("fit", *arguments, "-o", "model.json")
    with open("model.json") as stream:
        return json.load(stream), srgtool.predict("model.json", claims())


@pytest.mark.parametrize("options", [(), CARD], ids=["list", "card"])
def test_the_model_does_not_depend_on_how_the_rows_lie(srg, parts, tmp_path, options):
    shuffled = claims().sample(frac=1, random_state=0)
    model = srg("fit", parts, *options)
    assert "The search used a sample" in model.err
    other = write_parts(shuffled, tmp_path / "other", 3, ".csv")
    assert srg("fit", other, *options, "--jobs", 1).out == model.out
    assert srg("fit", *options, stdin=shuffled.to_csv(index=False)).out == model.out


@pytest.mark.parametrize("options", [(), CARD, ("--min-precision", 0.8)])
def test_mine_and_select_equal_fit(srg, parts, root, options):
    pool = srg("mine", parts, *options).out
    schema = json.loads((root / "srgtool/search/pool.schema.json").read_text())
    jsonschema.validate(json.loads(pool), schema)
    assert srg("select", stdin=pool).out == srg("fit", parts, *options).out


def test_select_says_when_the_table_is_gone(srg, parts):
    pool = srg("mine", parts).out
    (parts / "part-2.parquet").unlink()
    assert "the counts are estimates" in srg("select", stdin=pool).err


def test_a_list_counts_every_row_and_finds_the_rare_class(srg, parts):
    model, scored = fitted(srg, parts, "--class-weight", "balanced")
    assert model["provenance"]["rows"] == ROWS
    for rule in model["rules"]:
        own = scored.outcome[matched(scored, rule)]
        assert (rule["covered"], rule["correct"]) == (len(own), (own == rule["class"]).sum())
    assert (scored.prediction == "fraud").sum() == RARE
    assert "No drift" in srg("check", "model.json", parts).out


@pytest.mark.parametrize("seed", range(3))
def test_the_floors_hold_on_every_row(srg, parts, seed):
    # The rule for the old has a precision of about 75%, so a sample flatters it half the time.
    model, scored = fitted(srg, parts, "--min-precision", 0.76, "--seed", seed)
    assert model["rules"]
    assert all(rule["correct"] >= 0.76 * rule["covered"] for rule in model["rules"])
    model, scored = fitted(srg, parts, *CARD, "--min-cases", 700, "--seed", seed)
    assert model["rules"]
    assert all(700 <= r["covered"] == matched(scored, r).sum() for r in model["rules"])


def test_a_card_has_the_weights_of_every_row(srg, parts):
    def distance_from_peer(pool):
        text = srg("select", stdin=json.dumps(pool)).out
        scored = srgtool.predict(srgtool.parse_rules(text), claims())
        terms = np.column_stack([matched(scored, rule) for rule in json.loads(text)["rules"]])
        peer = LogisticRegression(C=1e6).fit(terms, scored.outcome == "checked")
        return np.abs(peer.predict_proba(terms)[:, 1] - scored.probability).mean()

    pool = json.loads(srg("mine", parts, *CARD).out)
    on_every_row = distance_from_peer(pool)
    del pool["table"]
    # Whole points and the ridge account for what is left.
    assert on_every_row < min(0.01, distance_from_peer(pool))


def test_rows_with_no_target_do_not_crowd_out_the_others(srg, tmp_path):
    frame = claims()
    frame.loc[frame.index % 10 > 0, "outcome"] = None
    outcome = srg("fit", write_parts(frame, tmp_path / "some"))
    assert 'Left out 5,400 rows with no "outcome"' in outcome.err
    assert outcome.out == srg("fit", stdin=frame[::10].to_csv(index=False)).out


def test_few_distinct_rows_give_the_bytes_of_a_table_held_whole(srg, tmp_path, monkeypatch):
    frame = claims().assign(amount=lambda f: f.amount // 250, age=lambda f: f.age // 20)
    parts = write_parts(frame, tmp_path / "coarse")
    in_passes = [srg("fit", parts, *options).out for options in ((), CARD)]
    monkeypatch.setattr(learning_sample, "MOST_ROWS_HELD", ROWS)
    assert in_passes == [srg("fit", parts, *options).out for options in ((), CARD)]


@pytest.mark.parametrize(
    "options",
    [
        (),
        ("--frontier", "--budget", 3),
        ("--group-by", "amount"),
        ("--time", "amount"),
        ("--target", "age", "--budget", 2),
    ],
)
def test_cross_validation_scores_each_row_once(srg, tmp_path, options):
    frame = claims()
    frame.loc[100:109, "outcome"] = None
    outcome = srg("cv", write_parts(frame, tmp_path / "p"), *options, "--format", "json", "-j", 1)
    report = json.loads(outcome.out)
    sizes = [fold["rows"] for fold in report["folds"]]
    assert max(sizes) < 1.5 * min(sizes)
    if "--time" in options:
        first = np.sort(frame.amount[frame.outcome.notna()])[::-1][sum(sizes) - 1]
        assert sum(sizes) == (frame.amount[frame.outcome.notna()] >= first).sum()
    elif "--target" in options:
        assert sum(sizes) == ROWS
    else:
        assert sum(sizes) == ROWS - 10
        # The best that can be done is right on 92.5%.
        assert 0.85 < report["accuracy"] < 0.94


@pytest.mark.parametrize(
    "command", [("eval", "--by", "region", "--format", "json"), ("check", "--format", "json")]
)
def test_parts_are_scored_as_one_file_is(srg, parts, tmp_path, command):
    srg("fit", parts, *CARD, "-o", "model.json")
    frame = claims()
    frame.loc[[3000, 5000], "region"] = "moon"
    frame.to_csv("new.csv", index=False)
    in_parts = srg(*command, "model.json", write_parts(frame, tmp_path / "new"), status=None)
    whole = srg(*command, "model.json", "new.csv", status=None)
    assert json.loads(whole.out)
    assert in_parts == whole


def test_files_are_read_again_and_never_spooled(srg, parts, monkeypatch):
    monkeypatch.delattr(tempfile, "TemporaryFile")
    srg("split", parts, "--train", "train.csv", "--test", "test.csv")
    assert len(pd.read_csv("test.csv")) == ROWS // 4
    srg("fit", "train.csv", *CARD, "-o", "model.json")
    assert len(srg("predict", "model.json", parts, "--top", "1%").out.splitlines()) == 61


def test_a_pipe_waits_in_a_file_that_is_gone_afterwards(srg, tmp_path, monkeypatch):
    spool, text = tmp_path / "spool", claims().to_csv(index=False)
    monkeypatch.setattr("srgtool.table.sources.delimited.text_reader.CHUNK_SIZE", 10_000)
    monkeypatch.setattr("srgtool.table.sources.delimited.text_reader._CHUNK_SIZE_A_COLUMN", 0)
    monkeypatch.setattr(tempfile, "tempdir", str(spool))
    assert "Set TMPDIR" in srg("fit", stdin=text, status=1).err
    spool.mkdir()
    assert json.loads(srg("fit", stdin=text).out)["provenance"]["rows"] == ROWS
    assert not list(spool.iterdir())


@pytest.mark.parametrize(("name", "suffix"), [("out/", ".parquet"), ("out.csv/", ".csv")])
def test_a_folder_gets_a_part_for_each_part(srg, parts, tmp_path, name, suffix):
    _, scored = fitted(srg, parts)
    srg("predict", "model.json", parts, "-o", name)
    written = sorted((tmp_path / name).glob("part-*"))
    assert [path.name for path in written] == [f"part-0000{n}{suffix}" for n in range(5)]
    read = pd.concat(map(pd.read_parquet if suffix == ".parquet" else pd.read_csv, written))
    assert read.prediction.tolist() == scored.prediction.tolist()
    assert (tmp_path / name / "_SUCCESS").exists()


def test_a_bad_part_is_named_and_leaves_no_folder(srg, parts, tmp_path):
    srg("fit", parts, "-o", "model.json")
    frame = claims().astype({"amount": str})
    frame.loc[5000, "amount"] = "lots"
    bad = write_parts(frame, tmp_path / "bad", suffix=".csv")
    outcome = srg("predict", "model.json", bad, "-o", "out/", status=1)
    assert "part-4.csv, line 202" in outcome.err
    assert not [path for path in tmp_path.iterdir() if "out" in path.name]
