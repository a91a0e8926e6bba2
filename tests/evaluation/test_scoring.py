"""Scores against a plain count over the rows, and against scikit-learn and SciPy."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from srgtool.api.eval import evaluate
from srgtool.evaluation.scores.patterns import match_patterns
from srgtool.evaluation.scores.ratios import wilson_interval
from srgtool.evaluation.scores.rule_scores import overlaps
from srgtool.rules.model_files import parse_rules
from tests.text_tables import table_of

CLASSES = st.sampled_from("pqr")
ROWS = st.lists(
    st.tuples(st.sampled_from("abc"), st.sampled_from("abc"), CLASSES, st.integers(1, 4)),
    min_size=1,
    max_size=30,
)
RULES = st.lists(
    st.tuples(st.integers(0, 1), st.sampled_from("abc"), CLASSES), min_size=1, max_size=5
)
DEFAULTS = st.none() | CLASSES


def scored(rows, rules, default, weight=None):
    cells = zip(*([str(cell) for cell in row] for row in rows), strict=True)
    table = table_of(dict(zip(["u", "v", "class", "w"], cells, strict=True)))
    lines = [f"IF {'uv'[column]} = {value} THEN {label}" for column, value, label in rules]
    text = "\n".join(["TARGET class", *lines, f"ELSE {default}" if default else ""])
    return evaluate(parse_rules(text), table, weight=weight)


def decided(row, rules, default):
    return next((label for column, value, label in rules if row[column] == value), default)


def matched(rows, rule):
    return {number for number, row in enumerate(rows) if row[rule[0]] == rule[1]}


def of_class(rows, label):
    return {number for number, row in enumerate(rows) if row[2] == label}


def ratio(part, whole):
    return approx(part / whole) if whole else None


@given(ROWS, RULES, DEFAULTS)
def test_each_rule_is_counted_on_its_own(rows, rules, default):
    earlier = set()
    for score, rule in zip(scored(rows, rules, default).rules, rules, strict=True):
        own, members = matched(rows, rule), of_class(rows, rule[2])
        assert (score.covered, score.correct) == (len(own), len(own & members))
        assert score.precision == ratio(len(own & members), len(own))
        assert score.recall == ratio(len(own & members), len(members))
        assert score.coverage == ratio(len(own), len(members))
        assert score.complexity == ratio(1, len(own))
        assert score.decided == len(own - earlier)
        assert score.decided_correct == len((own - earlier) & members)
        earlier |= own


@given(ROWS, RULES, DEFAULTS)
def test_overlap_is_that_of_the_sets_of_rows(rows, rules, default):
    report = scored(rows, rules, default)
    pairs = report.overlap
    for pair, (one, other) in zip(pairs, combinations(rules, 2), strict=True):
        first, second = matched(rows, one), matched(rows, other)
        missed = of_class(rows, other[2]) - first
        assert (pair.shared, pair.union) == (len(first & second), len(first | second))
        assert pair.share == ratio(len(first & second), len(first | second))
        assert pair.added == len(second - first)
        assert pair.added_share == ratio(len(second & missed), len(missed))
    if len(pairs) > 2:
        largest = sorted(pairs, key=lambda pair: -(pair.share or 0))[:2]
        assert list(overlaps(report.rule_set, report.tally, most=2)) == largest


@given(ROWS, RULES, DEFAULTS)
def test_votes_and_complexity_count_the_matching_rules(rows, rules, default):
    report = scored(rows, rules, default)
    ballots = [[label for column, value, label in rules if row[column] == value] for row in rows]
    assert sum(level.cases for level in report.votes) == len(rows)
    for level in report.votes:
        alike = [n for n, ballot in enumerate(ballots) if len(ballot) == level.votes]
        assert level.cases == len(alike)
        assert level.correct == sum(decided(rows[n], rules, default) == rows[n][2] for n in alike)
        assert level.conflicts == sum(len(set(ballots[n])) > 1 for n in alike)
    assert report.complexity.summed == ratio(len(rules), sum(map(len, ballots)))
    assert report.complexity.distinct == ratio(len(rules), sum(map(bool, ballots)))


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(ROWS, RULES, DEFAULTS)
def test_weighted_scores_agree_with_scikit_learn(rows, rules, default):
    from sklearn import metrics

    report = scored(rows, rules, default, weight="w")
    true, weights = [row[2] for row in rows], [row[3] for row in rows]
    given = [decided(row, rules, default) or "none" for row in rows]
    labels = [*report.confusion.labels, "none"]
    matrix = metrics.confusion_matrix(true, given, labels=labels, sample_weight=weights)
    assert report.confusion.matrix.tolist() == matrix[:-1].tolist()
    assert report.accuracy == approx(metrics.accuracy_score(true, given, sample_weight=weights))
    assert report.balanced_accuracy == approx(
        metrics.balanced_accuracy_score(true, given, sample_weight=weights)
    )
    assert report.confusion.correct + report.errors + report.unclassified == sum(weights)
    assert report.unclassified == matrix[:, -1].sum()


@pytest.mark.parametrize(("correct", "covered"), [(0, 1), (1, 1), (7, 10), (72, 72), (950, 1000)])
def test_the_interval_is_wilsons(correct, covered):
    from scipy.stats import binomtest

    expected = binomtest(correct, covered).proportion_ci(method="wilson")
    assert wilson_interval(correct / covered, covered) == approx(tuple(expected))


@pytest.mark.parametrize("unit", [1e-200, 0.001, 1, 5000, 1e200])
def test_the_unit_of_weight_does_not_change_the_interval(unit):
    rows = [("a", "a", label, unit) for label in "pppppppqqq"]
    score = scored(rows, [(0, "a", "p")], None, weight="w").rules[0]
    assert (score.precision_low, score.precision_high) == approx((0.3968, 0.8922), abs=1e-4)


def test_one_precise_rule_a_class_is_dominant_and_small_ones_are_flagged():
    rows = [("a", "a", "p", 1)] * 60 + [("a", "b", "p", 1)] * 31 + [("b", "c", "p", 1)] * 9
    rows += [("c", "b", "q", 1)] * 40
    rules = [(1, "a", "p"), (0, "a", "p"), (0, "b", "p"), (1, "b", "q")]
    scores = scored(rows, rules, None).rules
    assert [score.dominant for score in scores] == [False, True, False, False]
    assert [score.little_support for score in scores] == [False, False, True, False]


@given(st.integers(0, 70), st.integers(0, 50), st.integers(0, 99))
def test_patterns_are_distinct_and_give_the_rows_back(rules, rows, seed):
    random = np.random.default_rng(seed)
    masks = (random.random((rules, 8)) < 0.05)[:, random.integers(0, 8, rows)]
    patterns, positions = match_patterns(masks)
    assert np.array_equal(patterns[:, positions], masks)
    assert patterns.shape[1] == len({tuple(column) for column in masks.T})
