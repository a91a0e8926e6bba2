"""The figures that the paper prints for its mushroom rules."""

import json

import pytest

ODOUR = "x5=3 | x5=4 | x5=5 | x5=6 | x5=8 | x5=9"
EXPERIMENT_1 = [
    ODOUR,
    "x9=6 | x9=3",
    "x19=2 & x20=8 & x21!=2 & x22!=2",
    "x15=3 | x15=2 | x15=9",
    "x19!=2 & x20!=6 & x21=5 & x22=1",
    "x19=6 & x20=5 & x21!=1 & x22!=6",
    "x20=8 & x21=2 & x22!=6",
]
EXPERIMENT_10 = [ODOUR, "x20=5", "x12=3 & x21=5", "x8!=1 & x21=2"]
EARLIER_LITERATURE = [ODOUR, "x20=5", "x8=2 & x12=3 | x8=2 & x12=2 | x8=2 & x21=2"]


@pytest.fixture
def run(srg, root, shared):
    def call(conditions, *options):
        rules = "TARGET class\n" + "".join(f"IF {when} THEN poisonous\n" for when in conditions)
        data, scheme = shared / "data/agaricus-lepiota.data", root / "schemes/mushroom.yaml"
        return srg("eval", "-", data, "--no-header", "--scheme", scheme, *options, stdin=rules).out

    return call


@pytest.fixture
def report(run):
    return lambda conditions: json.loads(run(conditions, "--format", "json"))


def per_cent(share):
    return round(share * 100, 2)


def test_table_a1(report):
    found = report(EXPERIMENT_1)
    rules = found["rules"]
    assert [rule["covered"] for rule in rules] == [3796, 1752, 1184, 492, 388, 72, 52]
    assert [rule["precision"] for rule in rules] == [1] * 7
    # The paper misprints R3's 1184 / 3916 as 49.34%.
    coverage = [96.94, 44.74, 30.23, 12.56, 9.91, 1.84, 1.33]
    assert [per_cent(rule["coverage"]) for rule in rules] == coverage
    assert [rule["id"] for rule in rules if rule["dominant"]] == ["R1"]
    assert (found["clauses"], found["errors"], found["unclassified"]) == (26, 0, 4208)


def test_table_a2(report):
    pairs = [pair for pair in report(EXPERIMENT_1)["overlap"] if pair["first"] == "R1"]
    assert [per_cent(pair["share"]) for pair in pairs] == [45.24, 30.09, 12.25, 9.19, 0, 0.94]
    assert [pair["union"] for pair in pairs] == [3820, 3828, 3820, 3832, 3868, 3812]
    assert [pair["shared"] for pair in pairs] == [1728, 1152, 468, 352, 0, 36]
    assert [pair["added"] for pair in pairs] == [24, 32, 24, 36, 72, 16]
    assert [per_cent(pair["added_share"]) for pair in pairs] == [20, 26.67, 20, 30, 60, 13.33]


def test_table_a2_is_the_report_on_the_first_rule(run):
    lines = [line.split() for line in run(EXPERIMENT_1, "--rule", "R1").splitlines()]
    assert ["R1", "R2", "1,728", "3,820", "45.24%", "24", "20.00%"] in lines
    assert ["R1", "R7", "36", "3,812", "0.94%", "16", "13.33%"] in lines


def test_the_combined_rule_makes_no_error(report):
    first = "x5!=7 & x7!=2 & x9!=7 & x11!=2"
    alone, combined = report([first, f"{first} & NOT (x5=1 & x9!=1 | x5=2 & x9!=1)"])["rules"]
    assert (alone["covered"], alone["correct"]) == (3856, 3856 - 192)
    assert (combined["covered"], combined["correct"], combined["clauses"]) == (3664, 3664, 8)


@pytest.mark.parametrize(
    ("conditions", "clauses", "summed"), [(EXPERIMENT_10, 11, 5428), (EARLIER_LITERATURE, 13, 4780)]
)
def test_complexity_of_a_set(report, run, conditions, clauses, summed):
    assert report(conditions)["complexity"] == {
        "summed_cases": summed,
        "distinct_cases": 3916,
        "summed": clauses / summed,
        "distinct": clauses / 3916,
    }
    assert f"{clauses}/{summed} summed" in run(conditions)


def test_complexity_and_support_of_single_rules(report):
    rules = report(EXPERIMENT_10)["rules"]
    assert [rule["complexity"] for rule in rules] == [6 / 3796, 1 / 72, 2 / 1544, 2 / 16]
    assert [rule["little_support"] for rule in rules] == [False, False, False, True]
