"""The default algorithm on real data, against the paper's and JRip's figures."""

import json
import subprocess
import sys
from pathlib import Path

from benchmarks.accuracy import read_scores, summary


def scored(srg, *arguments):
    return json.loads(srg("eval", *arguments, "--format", "json").out)


def test_mushrooms_through_real_pipes(srg, shared, root):
    data, scheme = shared / "data" / "agaricus-lepiota.data", root / "schemes" / "mushroom.yaml"
    pipeline = """
        srg() { "$0" -m srgtool "$@"; }
        srg encode "$1" --no-header --scheme "$2" | tee coded.csv | srg mine --scheme "$2" \
          | srg select | tee rules.json | srg show > rules.txt
    """
    subprocess.run(
        ["bash", "-eo", "pipefail", "-c", pipeline, sys.executable, data, scheme], check=True
    )
    assert "odor not in {almond, anise, none}" in Path("rules.txt").read_text()
    for rules in ("rules.json", "rules.txt"):
        for table in ([data, "--no-header", "--scheme", scheme], ["coded.csv", "--scheme", scheme]):
            report = scored(srg, rules, *table)
            assert (report["rows"], report["accuracy"]) == (8124, 1) and report["clauses"] <= 11


def test_census_rules_hold_on_the_published_test_file(srg, shared, root):
    options = ["--no-header", "--scheme", root / "schemes" / "census.yaml"]
    srg("fit", shared / "data" / "adult.data", *options, "-o", "rules.json")
    report = scored(srg, "rules.json", shared / "data" / "adult.test", *options)
    assert report["rows"] == 16281 and report["accuracy"] >= 0.845 and report["clauses"] <= 60


def test_telco_needs_no_scheme_and_weights_find_more_churners(srg, shared):
    data, churners = shared / "data" / "telco-churn.csv", []
    for options in (
        [],
        ["--class-weight", "balanced"],
        ["--class", "Yes", "--min-precision", "50%"],
    ):
        outcome = srg("fit", data, "--target", "Churn", *options, "-o", "rules.json")
        churners.append(scored(srg, "rules.json", data)["classes"]["Yes"])
    assert "customerID" in outcome.err
    attributes = json.loads(Path("rules.json").read_text())["scheme"]["attributes"]
    assert attributes["customerID"]["type"] == "ignore"
    assert attributes["TotalCharges"]["type"] in ("ratio", "interval")
    plain, balanced, floored = churners
    assert min(balanced["recall"], floored["recall"]) > plain["recall"] + 0.2
    assert floored["precision"] >= 0.5


def test_the_default_beats_jrip_on_the_suite(srg, shared, tmp_path):
    for folds in (shared / "suite").glob("*.folds"):
        table, report = folds.with_suffix(".csv"), f"{folds.stem}.json"
        srg("cv", table, "--fold-file", folds, "--jobs", 1, "--format", "json", "-o", report)
    scores = read_scores(shared / "suite", tmp_path)
    accuracy, clauses = summary([row["srg"] for row in scores.values()])
    assert len(scores) == 15 and accuracy >= 83.8 and clauses <= 17.1
    assert [name for name, row in scores.items() if row["srg"][0] < row["jrip"][0] - 2.5] == []
