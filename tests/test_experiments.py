"""The published method through the commands, on the mushroom data."""

import json
import runpy
import shlex
import shutil
import subprocess

import pytest

# Rules, clauses and poisonous cases found, which each experiment must reach or better.
REACH = {
    "1": (7, 20, 3916),
    "2": (4, 13, 3916),
    "3": (4, 18, 3916),
    "4": (4, 11, 3916),
    "5": (7, 22, 3900),
    "6": (4, 13, 3916),
    **dict.fromkeys(["7a", "7b", "7c", "7d"], (4, 12, 3916)),
    "8": (3, 10, 3908),
    "9": (4, 13, 3916),
    "10": (4, 11, 3916),
}


@pytest.fixture
def mushroom(prepared):
    return prepared / "mushroom.csv"


@pytest.fixture
def poisonous(root, mushroom):
    return mushroom, "--scheme", root / "schemes/mushroom.yaml", "--class", "p"


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_the_ten_experiments_reach_their_figures(srg, root, mushroom, tmp_path, monkeypatch):
    monkeypatch.chdir(root)
    monkeypatch.delenv("MAKEFLAGS", raising=False)
    results = tmp_path / "results.md"
    make = [
        "make",
        results,
        f"EXPERIMENTS={tmp_path}",
        f"EXPERIMENT_DATA={mushroom}",
        "EXPERIMENT_CODE=",
        "READY=",
        "SRG=srg",
    ]
    # Running Make's own command lines in this process saves starting Python 31 times.
    plan = subprocess.run([*make, "--dry-run"], check=True, capture_output=True, text=True).stdout
    for line in plan.splitlines():
        if line.startswith("srg "):
            srg(*shlex.split(line)[1:])
    compare = runpy.run_path("experiments/compare.py")
    results.write_text(compare["table"](tmp_path))

    for experiment, (rules, clauses, found) in REACH.items():
        ours = compare["our_figures"](tmp_path, experiment)
        assert ours["rules"] <= rules and ours["clauses"] <= clauses, experiment
        assert ours["found"] >= found and ours["wrong"] == 0, experiment
        assert ours["held_out_errors"] == (0 if experiment[0] in "67" else None), experiment
    assert "AND NOT (" in srg("show", tmp_path / "3.rules.json").out
    assert results.read_text() in (root / "docs/experiments.md").read_text()

    assert subprocess.run([*make, "--question"]).returncode == 0, "a second run has work to do"
    edited = ["--dry-run", "--what-if", "experiments/groups/8.yaml"]
    plan = subprocess.run([*make, *edited], check=True, capture_output=True, text=True).stdout
    assert [line.split()[1] for line in plan.splitlines() if line.startswith("srg ")] == [
        "fit",
        "eval",
    ]


def test_all_attributes_in_one_group_give_eight_clauses(srg, poisonous):
    search = "--algorithm srg1 --groups all --max-clauses 4 --min-precision 1 --min-coverage 0"
    pool = srg("mine", *poisonous, *search.split(), "--jobs", 2)
    assert pool.out == srg("mine", *poisonous, *search.split(), "--jobs", 1).out
    assert "brute force would test" in pool.err
    rules = srg("select", "--strategy", "optimal", "--else", "e", stdin=pool.out).out
    scores = json.loads(srg("eval", "-", poisonous[0], "--format", "json", stdin=rules).out)
    assert (scores["accuracy"], scores["clauses"]) == (1, 8)


def test_the_papers_walk_is_cheaper_and_loses_rules(srg, poisonous):
    whole, cheap = (
        json.loads(srg("mine", *poisonous, "--algorithm", "srg1", "--prune", prune).out)
        for prune in ("rules", "subsets")
    )
    assert cheap["search"]["tested"] < whole["search"]["tested"] < whole["search"]["brute_force"]
    assert len(cheap["rules"]) < len(whole["rules"])


@pytest.mark.parametrize("algorithm", ["srg0", "srg2", "srg4", "srg3 --strategy srg2"])
def test_a_bare_select_applies_the_pools_own_strategy(srg, poisonous, algorithm):
    arguments = (*poisonous, "--algorithm", *algorithm.split())
    assert srg("select", stdin=srg("mine", *arguments).out).out == srg("fit", *arguments).out


def test_each_of_several_floors_gets_the_figures_of_its_own_run(srg, root, poisonous):
    arguments = (*poisonous, "--algorithm", "srg4", "--groups", root / "experiments/groups/8.yaml")
    table = srg("fit", *arguments, "--min-precision", "75%,85%,95%").err
    rows = {line.split()[0]: line.replace(",", "").split() for line in table.splitlines()}
    for floor in ("75%", "85%", "95%"):
        rules = json.loads(srg("fit", *arguments, "--min-precision", floor).out)["rules"]
        correct = sum(rule["decided"]["correct"] for rule in rules)
        assert (int(rows[floor][1]), int(rows[floor][4])) == (len(rules), correct)
    assert table.count("chosen") == 1
