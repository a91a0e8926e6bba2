import json
from itertools import product

import pytest

from srgtool.runtime.workers import Workers
from srgtool.search.published.algorithms import mine_published
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.training_cases import prepare
from tests.search.lattice.brute_force import cases_of

ALGORITHMS = ["srg0", "srg1", "srg2", "srg3", "srg3 --strategy srg2", "srg4", "srg5"]
SCHEME = """
target: trip
attributes:
  swell: {type: ordinal, values: [low, medium, high]}
  wind: {type: cyclical, period: 360}
  depth: {type: ratio}
  crew: {type: nominal}
  trip: {type: nominal}
hierarchy:
  sea: [swell, wind, depth]
  boat: [crew]
"""


def trip(swell, wind, depth):
    if not depth:
        return "unknown"
    return "stay" if swell != "low" and wind in (350, 10) else "sail"


@pytest.fixture
def harbour(srg, tmp_path):
    """Three classes, decided by a bound on ranks, an arc through north and a gap."""
    cells = product(["low", "medium", "high"], [10, 90, 180, 270, 350], [4, 9, ""], "ab")
    lines = [",".join(map(str, [*row, trip(*row[:3])])) for row in cells]
    (tmp_path / "trips.csv").write_text("swell,wind,depth,crew,trip\n" + "\n".join(lines))
    (tmp_path / "trips.yaml").write_text(SCHEME)
    (tmp_path / "earlier.txt").write_text("IF swell = low AND wind missing AND depth > 5 THEN sail")
    return "trips.csv", "--scheme", "trips.yaml"


def mined(rows, **options):
    cases = cases_of(["nominal"] * (len(rows[0]) - 1), rows)
    return mine_published(prepare(cases), MiningOptions(**options), Workers(1))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_learns_all_classes_of_a_mixed_table(srg, harbour, algorithm):
    earlier = ["--from-rules", "earlier.txt"] * (algorithm == "srg5")
    rules = srg("fit", *harbour, "--algorithm", *algorithm.split(), *earlier).out
    assert (
        json.loads(srg("eval", "-", harbour[0], "--format", "json", stdin=rules).out)["accuracy"]
        == 1
    )


def test_one_class_leaves_the_rest_unclassified_unless_else_is_given(srg, harbour):
    arguments = ("fit", *harbour, "--algorithm", "srg4", "--class", "stay")
    rules = json.loads(srg(*arguments).out)
    [rule] = rules["rules"]
    assert rules["default"] is None
    assert {"attribute": "wind", "op": "arc", "from": 350, "to": 10} in rule["when"]["all"]
    assert json.loads(srg(*arguments, "--else", "sail").out)["default"] == "sail"


def test_several_floors_are_compared_on_stderr(srg, harbour):
    arguments = ("--algorithm", "srg1", "--class", "sail", "--groups", "1;2;3")
    outcome = srg("fit", *harbour, *arguments, "--min-precision", "70%,60%")
    rows = [line.split() for line in outcome.err.splitlines() if line.split()[0].endswith("%")]
    # 60 rows have a depth, and 44 of them are for sailing.
    assert rows[1] == ["70%", "1", "1", "60", "44", "16", "0", "73.33%", "100.00%", "chosen"]
    assert json.loads(outcome.out)["provenance"]["min_precision"] == 0.7


def test_a_class_without_a_rule_is_named(srg, harbour):
    err = srg("mine", *harbour, "--algorithm", "srg1", "--groups", "depth", "--quiet").err
    assert "The best precision found is 73.33%" in err and '"sail"' in err


def test_srg2_regroups_the_attributes_that_rules_use():
    rows = [[*cells, cells[0] | cells[5]] for cells in product([0, 1], repeat=6)]
    pool = mined(rows, algorithm="srg2")
    assert pool.search["groups"] == [["a", "f"]]
    assert {rule.label for rule in pool.rules} == {"0", "1"}


def test_srg2_keeps_its_first_groups_if_regrouping_loses_every_rule():
    rows = [[*cells, cells[0] ^ cells[1]] for cells in product([0, 1], repeat=4)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("srgtool.search.groups.frequent", lambda shares, size: [(0, 2)])
        pool = mined(rows, algorithm="srg2", group_size=2)
    assert pool.search["groups"] == [["a", "b"], ["c", "d"]]
    assert len(pool.rules) == 4


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("srg1 --groups swell,wnd", 1, 'no attribute "wnd".\nDid you mean "wind"?'),
        ("srg1 --min-precision 1.2", 2, "out of range"),
        ("srg1 --min-coverage -1%", 2, "out of range"),
        ("srg1 --groups crew", 1, "The best precision found is 48.88%."),
        ("srg1 --from-rules earlier.txt", 2, "--from-rules is for srg5"),
        ("srg5", 2, "srg5 needs earlier rules"),
    ],
)
def test_errors(srg, harbour, options, status, message):
    assert message in srg("mine", *harbour, "--algorithm", *options.split(), status=status).err
